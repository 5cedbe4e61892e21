"""The source paper: its wedges, its experiments and its kind of figure."""
