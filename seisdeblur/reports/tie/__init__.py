"""The metrics, figures and page of `tie`."""
