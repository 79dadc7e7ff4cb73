"""One module a test: boundary conditions in, measurements out."""
