"""What `symmetry` and `equivalent` return."""

from dataclasses import dataclass
from decimal import Decimal

from gpkg._types import Array

# A longer order is rounded when shown. That of N orthogonal lines is N!, too long even for `str`.
_MOST_DIGITS_SHOWN = 30


@dataclass(frozen=True, eq=False, repr=False)
class Equivalence:
    """A map from one packing onto another, which anyone can check.

    `matrix @ first.bases[n]` spans `second.bases[permutation[n]]`, and on a sphere equals it.

    Attributes:
        permutation: The image (N) of each member, counted from 0; −1 for a rattler left out.
        matrix: The orthogonal or unitary matrix (d, d).
        antiunitary: Whether the bases must be conjugated before the matrix is applied.
        error: The largest chordal distance between a member's image and its partner.
    """

    permutation: Array
    matrix: Array
    antiunitary: bool
    error: float

    def __repr__(self) -> str:
        return f"<Equivalence {self}>"

    def __str__(self) -> str:
        kind = "a unitary" if self.matrix.dtype.kind == "c" else "an orthogonal"
        kind = "an antiunitary" if self.antiunitary else kind
        return f"by {kind} map, to {self.error:.1g}"


@dataclass(frozen=True, eq=False, repr=False)
class Symmetry:
    """The group of the permutations of the members that orthogonal or unitary maps make.

    Attributes:
        order: The number of those permutations.
        generators: Permutations (G, N) that generate the group, each as the images of members
            0 to N − 1. Rattlers that were left out stay in their places.
        matrices: A map (G, d, d) for each generator: `matrices[g] @ bases[n]` spans
            `bases[generators[g, n]]`.
        orbits: The members of each orbit, the longest orbit first.
        antiunitary: A conjugate-linear map that preserves the packing, or None if there is none
            or the space is real. The order does not count such maps.
        left_out: The rattlers that were left out.
        tolerance: The chordal distance by which a map was allowed to miss a member.
        error: The most by which a generator does miss one.
    """

    order: int
    generators: Array
    matrices: Array
    orbits: tuple[tuple[int, ...], ...]
    antiunitary: Equivalence | None
    left_out: tuple[int, ...]
    tolerance: float
    error: float

    def __repr__(self) -> str:
        return f"<Symmetry of {self}, to {self.tolerance:g}>"

    def __str__(self) -> str:
        is_short = self.order < 10**_MOST_DIGITS_SHOWN
        order = f"{self.order:,}" if is_short else f"about {Decimal(self.order):.6e}"
        return f"order {order} with {len(self.orbits):,} orbit{'s' * (len(self.orbits) > 1)}"

    def to_gap(self) -> str:
        """The group as an expression for GAP, in which members are counted from 1.

        Examples:
            >>> pair = gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None])
            >>> gpkg.symmetry(pair).to_gap()
            'Group((1,2))'
        """
        return f"Group({', '.join(_cycles(each) for each in self.generators.tolist()) or '()'})"


def _cycles(permutation: list[int]) -> str:
    seen, text = set(), ""
    for member in range(len(permutation)):
        cycle = []
        while member not in seen:
            seen.add(member)
            cycle.append(str(member + 1))
            member = permutation[member]
        if len(cycle) > 1:
            text += f"({','.join(cycle)})"
    return text
