"""The vane test."""
