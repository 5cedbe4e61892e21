"""Horizons, from a text export to the samples between two of them:

1. `reader`: the picks of a file, which is one of `grids`, `cards`, or a table of `columns`, perhaps
   `untitled`. `gaps` tells its nulls from its picks.
2. `placing`: each pick's row and column on a volume's grid, by one of the `frames`, and its time on
   the volume's axis. If several columns could hold the times, `choosing` asks the volume.
3. `filling`: a value at each trace, from the picks around it.
4. `interval`: the samples between a top and a base.
"""
