"""Users' data files: tables, AGS and SGF."""
