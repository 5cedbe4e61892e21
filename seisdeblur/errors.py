"""The one exception that bad input raises."""


class SeisdeblurError(ValueError):
    """A problem that the user can fix. The message names the input, the cause and the remedy."""
