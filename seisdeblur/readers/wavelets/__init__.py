"""Wavelets, as text in the layouts of several programs, or as a volume of one trace."""
