"""The super-resolution methods that the paper's network is compared with.

Images are (n_images, n_traces, n_samples), from 0 to 1.
"""
