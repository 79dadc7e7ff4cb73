"""The one table reader, and the records of each test that are built on it.

`grids` turns a file into rows of text, `headers` finds the columns, `cells` reads numbers, and
`table` converts units. `triaxial`, `oedometer`, `vane` and `barrelling` return typed records.
"""
