"""The metrics, figures and page of `apply`."""
