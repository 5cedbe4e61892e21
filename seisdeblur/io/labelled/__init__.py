"""The caller's arrays, plain or labelled by xarray, and results in the same form."""
