"""The source paper: its wedges, its experiments, and the methods that it is compared with."""
