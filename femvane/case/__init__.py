"""The description of a test: soils, initial state, apparatus, options and examples."""
