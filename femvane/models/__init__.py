"""Users' own soil models, in Python or as a UMAT, behind the one material protocol."""
