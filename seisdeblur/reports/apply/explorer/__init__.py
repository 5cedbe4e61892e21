"""The sections and slices that a reader can explore in the page."""
