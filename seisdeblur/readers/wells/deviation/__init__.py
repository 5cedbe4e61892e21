"""Deviation surveys, as angles or as positions, and the path that they give."""
