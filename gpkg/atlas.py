"""Our best packing for each of the 417 cells in the tables of the paper (arXiv:0709.0535).

Solvers never read it. `gpkg atlas --rebuild` makes it.
"""

from gpkg._reference.atlas import PATH, lookup
from gpkg._reference.paper import PaperCell, paper_cells

__all__ = ["PATH", "PaperCell", "lookup", "paper_cells"]
