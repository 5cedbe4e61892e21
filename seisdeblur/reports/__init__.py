"""Metrics, figures and pages. What they share is here, and each command has a folder."""
