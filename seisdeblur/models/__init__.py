"""The networks, the model file and the shipped weights."""
