"""Soil models written as a user would write them, for the studies, the tests and the manual."""

from pathlib import Path

FOLDER = Path(__file__).parent
