"""The energies that have a name, and where their classes are.

It imports none of them, so that `--help` can list them without loading NumPy.
"""

from types import MappingProxyType

ENERGY_CLASSES = MappingProxyType(
    {
        "riesz": "gpkg._energies.power_laws:Riesz",
        "bipolar": "gpkg._energies.power_laws:Bipolar",
        "frame-potential": "gpkg._energies.power_laws:FramePotential",
        "design": "gpkg._energies.design:Design",
        "union-bound": "gpkg._energies.power_laws:UnionBound",
    }
)
