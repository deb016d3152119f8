"""From an energy's label to the energy."""

import re
from pkgutil import resolve_name

from gpkg import _checks
from gpkg._energies.base import Energy
from gpkg._energies.registry import ENERGY_CLASSES

# A shell would take the brackets of "riesz(1)" for its own, so "riesz:1" will do too.
_LABEL = re.compile(r"([^(:]*)(?:\((.*)\)|:(.*))?", re.DOTALL)


def resolve_energy(energy: Energy | str) -> Energy:
    """The energy that a user means."""
    if isinstance(energy, Energy):
        place = f"{type(energy).__module__}:{type(energy).__name__}"
        if ENERGY_CLASSES.get(energy.name, place) != place:
            raise ValueError(
                f"files tell energies apart by name, and {energy.name!r} is one of gpkg's own. "
                "Rename the class, or set its attribute name."
            )
        return energy
    if not isinstance(energy, str):
        raise TypeError(
            f"energy must be an instance of Energy or its label, got {energy!r}. Write it as in "
            "gpkg.Riesz(1). For your own, define of_pairs in a subclass of gpkg.Energy."
        )
    parts = _LABEL.fullmatch(energy.strip())
    name = _checks.choice("energy", parts[1] if parts else energy, ENERGY_CLASSES)
    try:
        number = float((parts and (parts[2] or parts[3])) or "")
    except ValueError:
        raise ValueError(
            f"an energy needs one number after its name, got {energy!r}. Write it as in {name}:2."
        ) from None
    found: Energy = resolve_name(ENERGY_CLASSES[name])(
        int(number) if number.is_integer() else number
    )
    return found
