"""Running a model over a volume: scaling, tiles, streaming and shards."""
