"""Finite-element simulation of soil tests."""
