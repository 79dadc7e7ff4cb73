"""Soil at one point. Compression is positive; units are kPa and seconds."""
