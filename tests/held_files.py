"""Writing files as other programs do, and the law that reading them must obey."""

import json
from contextlib import suppress

import numpy as np
import openpyxl
import scipy.io

import gpkg

LINES, POINTS = gpkg.Grassmannian("real", 1, 3), gpkg.Sphere(3)
VECTORS = POINTS.random(12, 5)[..., 0]


def table(array, pattern=None, *, head="", sep=" ", number="{:.12f}"):
    """A line for each row. A pattern takes the entries by place, `row`, and the counts n and m."""
    lines = []
    for n, row in enumerate(np.asarray(array).tolist()):
        cells = [f"{x:.0f}" if not x.imag and x.real % 1 == 0 else number.format(x) for x in row]
        lines.append((pattern or "{row}").format(*cells, row=sep.join(cells), n=n, m=n + 1))
    return "\n".join([head, *lines] if head else lines) + "\n"


def beside(*columns):
    """A table of arrays, lists that repeat, and constants, with as many rows as the longest."""
    count = max(len(np.atleast_1d(column)) for column in columns)
    return np.column_stack([c if np.ndim(c) == 2 else np.resize(c, count) for c in columns])


def written(folder, name, content):
    """The file with this text or these bytes, or else with the data that its suffix implies."""
    file = folder / name
    if isinstance(content, str | bytes):
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    elif file.suffix == ".json":
        file.write_text(json.dumps(content, indent=1, default=lambda array: array.tolist()))
    elif file.suffix == ".mat":
        scipy.io.savemat(file, content)
    elif file.suffix == ".npz":
        np.savez(file, **content)
    elif file.suffix == ".npy":
        np.save(file, content)
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(list(row))
        book.save(file)
    return file


def cells(*arrays):
    """MATLAB's cell array."""
    array = np.empty((1, len(arrays)), object)
    for place, each in enumerate(arrays):
        array[0, place] = each
    return array


def assert_holds(packing, space, bases, *, up_to_rotation=False, atol=1e-9):
    """The packing has these members, in this order."""
    assert (packing.space, packing.N) == (space, len(bases))
    bases = gpkg.Packing(space, np.reshape(bases, packing.bases.shape)).bases

    def invariant(members):
        if not isinstance(space, gpkg.Sphere):
            members = members @ members.conj().swapaxes(1, 2)
        flat = members.reshape(len(members), -1)
        return flat @ flat.conj().T if up_to_rotation else flat

    np.testing.assert_allclose(invariant(packing.bases), invariant(bases), atol=atol)


def assert_read_rightly(file, space, bases, *, hints=None, **how):
    """It is right when given its space, and right or refused when not."""
    packing = gpkg.load(file, space, **hints or {})
    assert_holds(packing, space, bases, **how)
    with suppress(ValueError):
        guess = gpkg.load(file, **hints or {})
        if isinstance(space, gpkg.Sphere) and guess.space != space:
            assert any("taken as lines" in note for note in guess.provenance.notes)
            space = gpkg.Grassmannian("real", 1, space.d)
        assert_holds(guess, space, bases, **how)
    return packing
