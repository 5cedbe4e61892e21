"""SEG-Y, NumPy, wells and nulls, behind one volume interface."""
