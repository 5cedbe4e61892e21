"""A well in the survey: its samples, its comparison with a volume, and the beds around it."""
