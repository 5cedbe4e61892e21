"""Horizons, from a text export to the samples between two of them:

1. `reader`: the picks of a file, which is one of `cards` or a table of `columns`.
2. `placing`: each pick's row and column on a volume's grid, and its time on the volume's axis.
3. `filling`: a value at each trace, from the picks around it.
4. `interval`: the samples between a top and a base.
"""
