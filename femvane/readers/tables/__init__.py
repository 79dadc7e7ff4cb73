"""The one table reader.

`grids` turns a file into rows of text, `headers` finds the columns, `cells` reads numbers, and
`table` converts units. The records of each test are built on it, in the folder above.
"""
