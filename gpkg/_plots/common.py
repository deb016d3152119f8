"""What all pictures share: their axes, their titles and the checks of their input."""

from matplotlib.axes import Axes

from gpkg._archive.entries import Cell
from gpkg._packing.packing import Packing


def axes(ax: Axes | None, projection: str | None = None) -> Axes:
    """The given axes if they are of the right kind, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot  # only here, since it starts a window system

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes, got {ax!r}. Use figure.add_subplot().")
    if (ax.name == "3d") != (projection == "3d"):
        raise ValueError(
            f"this picture needs {projection or 'flat'} axes, got {ax.name} ones. "
            f"Use figure.add_subplot(projection={projection!r})."
        )
    return ax


def title(cell: Cell) -> str:
    """The problem in a few words."""
    return f"{cell.space}, {cell.metric}, N = {cell.N}"


def packing_title(packing: Packing) -> str:
    """`title` for a packing."""
    return title(Cell.of(packing.problem))
