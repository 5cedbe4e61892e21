"""Metrics, well ties, figures and the report."""
