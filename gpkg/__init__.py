"""Place N subspaces of R^d or C^d as far apart as possible.

The public names are listed in `__init__.pyi` and imported on first use, which keeps the
command line quick. Whatever starts with an underscore is private.
"""

import lazy_loader

from gpkg._version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
