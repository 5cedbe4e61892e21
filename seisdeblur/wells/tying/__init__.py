"""Tying wells to seismic: shift, stretch, phase and wavelet, and what chance alone reaches."""
