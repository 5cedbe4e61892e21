"""Volumes: SEG-Y, NumPy and labelled arrays behind one interface, with their nulls."""
