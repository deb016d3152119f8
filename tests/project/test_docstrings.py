"""The docstrings, from which the manual's API reference is made."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import gpkg
import gpkg_baselines

ROOT = Path(__file__).parents[2]
MODULES_WITH_EXAMPLES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts)
    for file in sorted(ROOT.glob("gpkg*/**/*.py"))
    if ">>> " in file.read_text("utf-8")
]


def public(module):
    """The functions and classes that a module exports, itself or through modules, by full name."""
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from public(member)
        elif callable(member):
            yield f"{module.__name__}.{name}", member


PUBLIC = dict([*public(gpkg), *public(gpkg_baselines)])


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES)
def test_the_examples_print_what_they_say(module, tmp_path_factory, monkeypatch):
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    names = {"gpkg": gpkg, "np": np}
    for docstring in doctest.DocTestFinder().find(importlib.import_module(module), globs=names):
        monkeypatch.chdir(tmp_path_factory.mktemp("example"))
        runner.run(docstring)
        pyplot.close("all")
    assert runner.tries > 0
    assert runner.failures == 0


def test_every_public_name_has_an_example():
    missing = [name for name, member in PUBLIC.items() if ">>> " not in (member.__doc__ or "")]
    assert not missing, f"no example: {', '.join(missing)}"


def test_every_public_function_explains_its_arguments():
    missing = [
        f"{name}({argument})"
        for name, member in PUBLIC.items()
        if inspect.isfunction(member)
        for argument in inspect.signature(member).parameters
        if not re.search(rf"^ +{argument}: |`{argument}`", member.__doc__ or "", re.MULTILINE)
    ]
    assert not missing, f"not explained: {', '.join(missing)}"
