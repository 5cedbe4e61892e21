"""Sharpen post-stack acoustic impedance.

The public interface is `deblur`, `simulate`, `SeisdeblurError` and `__version__`. Every submodule
is internal.
"""

from seisdeblur.api import deblur, simulate
from seisdeblur.errors import SeisdeblurError

__all__ = ["SeisdeblurError", "__version__", "deblur", "simulate"]
__version__ = "0.1.0"
