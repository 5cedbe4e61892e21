"""The training loop, its ranks and its checkpoints."""
