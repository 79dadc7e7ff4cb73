"""The one finite-element solver. It knows no particular test and no particular soil."""
