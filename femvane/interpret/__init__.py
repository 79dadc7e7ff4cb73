"""The papers' formulas as plain functions on arrays, and their use on files of readings."""
