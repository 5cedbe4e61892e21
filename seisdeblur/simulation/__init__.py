"""Realisations: many versions of the rock that are all sharp, and all agree with the data."""
