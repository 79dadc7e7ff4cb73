"""Case files, units, tables and result folders."""
