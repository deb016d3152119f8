"""The paper's Algorithm 1."""

from collections.abc import Callable

from gpkg._constraints.gram import GramSet
from gpkg._constraints.repeated import OntoGram, OntoStructural
from gpkg._constraints.structural import StructuralSet
from gpkg._geometry.linalg import adjoint, orthonormalise, side_by_side
from gpkg._types import Array


def alternate(
    structural: StructuralSet, start: Array, tolerance: float, go_on: Callable[[float], bool]
) -> tuple[Array, bool]:
    """Project in turn onto H(μ) and onto G, from the Gram matrix of the bases `start` (N, d, K).

    `go_on` gets ‖G − H‖ after each iteration, and says whether there is to be another. Returns
    the final bases, and whether their Gram matrix came within `tolerance` of feasible.
    """
    N, d, K = start.shape
    X = side_by_side(start)
    onto_H, onto_G = OntoStructural(structural), OntoGram(GramSet(structural.space, N), X)

    def is_feasible() -> bool:
        return onto_H.largest_block <= structural.mu + tolerance

    H = onto_H(adjoint(X) @ X)
    if is_feasible():
        return start, True
    while not is_feasible():
        G = onto_G(H)
        if not go_on(onto_H.distance):
            break
        H = onto_H(G)

    # The paper's last step, D^(-1/2) G D^(-1/2), makes each member of the factor orthonormal.
    members = onto_G.factor().reshape(d, N, K).transpose(1, 0, 2)
    return orthonormalise(members), is_feasible()
