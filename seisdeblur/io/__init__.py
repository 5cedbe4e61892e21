"""Volumes: SEG-Y, ZGY, NumPy and labelled arrays behind one interface, with their nulls."""
