"""Earth models, their blurs, and the HDF5 datasets that hold them."""
