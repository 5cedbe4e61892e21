"""Sharpen post-stack acoustic impedance.

The public interface is `deblur`, `SeisdeblurError` and `__version__`. Every submodule is internal.
"""

from seisdeblur.api import deblur
from seisdeblur.errors import SeisdeblurError

__all__ = ["SeisdeblurError", "__version__", "deblur"]
__version__ = "0.1.0"
