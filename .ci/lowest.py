"""Print each dependency in pyproject.toml, pinned to its lowest version, for `pip install -r`."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    name_and_floor = re.fullmatch(r"([\w.\[\]-]+)>=([\d.]+)(,<[\d.]+)?", requirement)
    if name_and_floor is None:
        sys.exit(f"a dependency must state its lowest version, got {requirement!r}. Add >=X.Y.")
    print(f"{name_and_floor[1]}=={name_and_floor[2]}")
