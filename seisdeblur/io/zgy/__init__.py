"""ZGY, in which Petrel keeps its cubes: bricks of 64 x 64 x 64 samples on a regular grid."""
