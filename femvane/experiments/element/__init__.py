"""The element test: one point of soil."""
