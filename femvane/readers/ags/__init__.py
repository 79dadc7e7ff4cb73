"""Files in the format of the Association of Geotechnical and Geoenvironmental Specialists."""
