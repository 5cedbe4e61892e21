"""The metrics of `invert`."""
