"""Deblurring: the operation, what it measures of a survey, and its stages."""
