"""Wavelets, the convolutional model, filters and inversions."""
