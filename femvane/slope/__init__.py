"""Slope stability by limit equilibrium."""
