"""Curves, fields and the HTML report."""
