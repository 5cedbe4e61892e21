"""Inversion: the operation, its background and its calibration."""
