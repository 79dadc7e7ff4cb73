"""The triaxial test."""
