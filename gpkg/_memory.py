"""How much memory this process may use."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

# For each version of Linux's control groups: the controller's name, its folder, and its limit.
_CONTROLLERS = (("", "", "memory.max"), ("memory", "memory", "memory.limit_in_bytes"))


def memory_limit(root: Path = Path("/")) -> float:
    """The bytes of the machine, or fewer if a container or a scheduler sets a limit."""
    return min(psutil.virtual_memory().total, *_group_limits(root), math.inf)


def _group_limits(root: Path) -> Iterator[int]:
    """The limits of this process's control group, and of each group above it."""
    groups: dict[str, Path] = {}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, names, path = line.split(":", 2)
            groups |= dict.fromkeys(names.split(","), Path(path.lstrip("/")))
    for name, folder, file in _CONTROLLERS:
        own = groups.get(name, Path())
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((root / "sys/fs/cgroup" / folder / group / file).read_text())
