"""Which sections are worth taking. Their sizes are counts, which building them confirms."""

from typing import NamedTuple


class Cut(NamedTuple):
    """The points z of a code with ⟨z, x + y⟩ = `height`.

    Here x is the code's first member, and y the first with ⟨x, y⟩ = `between`.
    """

    between: str
    height: str
    size: int
    antipodal: bool = False
    cuts: tuple["Cut", ...] = ()
    name: str = ""


_MCLAUGHLIN = Cut("1", "2/5", 275, cuts=(Cut("1", "1/3", 162), Cut("1", "-1/2", 112)))
CUTS: dict[str, tuple[Cut, ...]] = {
    "the Leech lattice": (
        Cut("1", "1", 4600, True, (Cut("1", "2/3", 891),)),
        Cut("-1/4", "3/4", 552, True, (_MCLAUGHLIN,)),
    )
}
