"""Running an operation over a volume: blocks, threads, shards and resuming. No geophysics."""
