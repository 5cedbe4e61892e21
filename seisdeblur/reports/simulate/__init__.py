"""The metrics, figures and report of `simulate`."""
