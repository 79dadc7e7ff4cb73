"""One module a command. Each imports the library only when it is run."""
