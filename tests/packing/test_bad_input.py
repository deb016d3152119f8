import numpy as np
import pytest

import gpkg
from gpkg import AlternatingProjector, Grassmannian, Sphere, pack

LINES, PLANES = Grassmannian("real", 1, 3), Grassmannian("complex", 2, 4)
AXES = np.eye(3)[..., None]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Grassmannian("real", 0, 3), "K must be at least 1, got 0"),
        (lambda: Grassmannian("real", 3, 3), "K must be less than d, got K = 3"),
        (lambda: Grassmannian("real", 1.5, 3), "K must be an integer, got 1.5"),
        (lambda: Grassmannian("compelx", 1, 3), "Did you mean 'complex'"),
        (lambda: Sphere(1), "d must be at least 2"),
        (lambda: pack("real", 4), "must be a Grassmannian or a Sphere"),
        (lambda: pack(LINES, 1), "N must be at least 2, got 1"),
        (lambda: pack(LINES, True), "N must be an integer"),
        (lambda: pack(LINES, 4, "fubini"), "Did you mean 'fubini-study'"),
        (lambda: pack(LINES, 4, gpkg.Chordal), r"Write Chordal\(\)"),
        (lambda: pack(Sphere(3), 4, "spectral"), "geodesic or chordal, got spectral"),
        (lambda: pack(Grassmannian("real", 3, 5), 4, "spectral"), "2K ≤ d"),
        (lambda: pack(LINES, 4, time_limit=np.nan), "time limit .* got nan"),
        (lambda: pack(LINES, 4, time_limit=0), "time limit .* got 0"),
        (lambda: pack(LINES, 4, time_limit=np.inf), "time limit .* got inf"),
        (lambda: pack(LINES, 4, workers=0), "workers must be at least 1"),
        (lambda: pack(LINES, 4, seed=-1), "seed must be at least 0"),
        (lambda: pack(LINES, 10**13), "GiB"),
        (lambda: pack(LINES, 4, start=np.eye(3)), r"\(N, 3, 1\), got \(3, 3\)"),
        (lambda: pack(LINES, 4, start=1j * AXES), "must be real"),
        (lambda: pack(LINES, 4, start=np.nan * AXES), "NaN"),
        (lambda: pack(LINES, 4, start=0 * AXES), "member 0 .* zero vector"),
        (lambda: pack(PLANES, 4, start=np.ones((4, 4, 2))), "rank 1"),
        (lambda: pack(LINES, 4, start=gpkg.Packing(Sphere(3), AXES)), "got one in the sphere"),
        (lambda: pack(LINES, 4, fixed=[0]), "Give a start"),
        (lambda: pack(LINES, 4, start=AXES, fixed=[3]), "0 to 2; got 3"),
        (lambda: pack(LINES, 2, start=AXES, fixed=range(3)), "at most N = 2"),
        (lambda: pack(LINES, 4, start=AXES, fixed=2), "must list"),
        (lambda: pack(gpkg.Sphere(3), 4, constant_modulus=True), "complex lines"),
        (lambda: gpkg.polish(AXES), "Packing"),
        (lambda: AlternatingProjector(LINES).run(4, np.nan), "mu must lie between 0 and 1"),
        (lambda: AlternatingProjector(PLANES).run(4, 1.5), "between 0 and 1.414.*, got 1.5"),
        (lambda: AlternatingProjector(LINES).run(4, 0.5, AXES), "N = 4 members, got 3"),
        (lambda: AlternatingProjector(LINES).run(10**7, 0.5), "GiB"),
        (lambda: gpkg.Packing(LINES, AXES).save("no/such/p.nc"), "folder must exist"),
    ],
)
def test_the_message_gives_the_rule_and_the_value(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
