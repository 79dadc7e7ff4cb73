"""One subpackage a laboratory test: boundary conditions in, measurements out."""
