"""The metrics, figures and page of `invert`."""
