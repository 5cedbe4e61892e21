"""Reading SEG-Y as it occurs in the wild. Byte positions count from 1, as in the standard."""
