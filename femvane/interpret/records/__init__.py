"""The papers' formulas applied to users' files."""
