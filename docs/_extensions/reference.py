"""Fill the API page with every public name, under the topics of the interface page."""

import inspect
import re
from pathlib import Path

import gpkg
import gpkg_baselines

INTERFACE = Path(__file__).parents[1] / "interface.md"
TABLE = re.compile(r"^\| ([^|`]+) \| \|\n((?:\|.*\n)+)", re.MULTILINE)


def topics():
    """The names of `gpkg` by topic. Each belongs to the first table that starts a row with it."""
    left = [name for name in gpkg.__all__ if not inspect.ismodule(getattr(gpkg, name))]
    for title, rows in TABLE.findall(INTERFACE.read_text("utf-8")):
        first_column = "".join(row.split("|")[1] for row in rows.splitlines())
        named = dict.fromkeys(re.findall(r"`(\w+)[`(]", first_column))
        yield title.capitalize(), [name for name in named if name in left]
        left = [name for name in left if name not in named]
    yield "Other names", left


def returned_classes(members):
    """The classes that users meet only as results, such as the report that `check` returns."""
    documented = list(members)
    for member in members:
        for _, function in [(0, member), *inspect.getmembers(member, inspect.isfunction)]:
            if not inspect.isfunction(function) or function.__name__.startswith("_"):
                continue
            for word in re.findall(r"\w+", str(function.__annotations__.get("return"))):
                found = function.__globals__.get(word)
                is_ours = inspect.isclass(found) and found.__module__.startswith("gpkg.")
                if is_ours and found not in documented:
                    documented.append(found)
                    yield found


def entry(module, name, member):
    if not callable(member):
        return ""
    directive = "autoclass" if inspect.isclass(member) else "autofunction"
    # A packing's figures are defined in base classes that have no entry of their own.
    options = "   :inherited-members:\n" * (member is gpkg.Packing)
    return f"```{{eval-rst}}\n.. {directive}:: {module}.{name}\n{options}```\n"


def section(title, module, names):
    entries = (entry(module.__name__, name, getattr(module, name)) for name in names)
    return f"\n## {title}\n\n{''.join(entries)}" if names else ""


def fill(app, page, source):
    if page != "api":
        return
    app.env.note_reread()  # a new public name changes no file that Sphinx watches
    members = [getattr(gpkg, name) for name in gpkg.__all__]
    for title, names in topics():
        source[0] += section(title, gpkg, names)
    for module in (*filter(inspect.ismodule, members), gpkg_baselines):
        source[0] += section(module.__name__, module, module.__all__)
        members += [getattr(module, name) for name in module.__all__]
    source[0] += (
        "\n## Returned objects\n\nThe functions above return these. Do not import them.\n\n"
    )
    for result in returned_classes(members):
        source[0] += entry(result.__module__, result.__name__, result)


def keep_bars(app, what, name, member, options, lines):
    """Let |x| be an absolute value, where reStructuredText would see a substitution."""
    for number, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[number] = re.sub(r"`[^`]*`|(\|)", lambda hit: r"\|" if hit[1] else hit[0], line)


def setup(app):
    app.connect("autodoc-process-docstring", keep_bars)
    app.connect("source-read", fill)
