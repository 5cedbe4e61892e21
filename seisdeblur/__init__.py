"""Sharpen post-stack acoustic impedance.

The public interface is `deblur`, `simulate`, `SeisdeblurError` and `__version__`. Every submodule
is internal.
"""

from seisdeblur.api import deblur, simulate
from seisdeblur.errors import SeisdeblurError
from seisdeblur.version import __version__

__all__ = ["SeisdeblurError", "__version__", "deblur", "simulate"]
