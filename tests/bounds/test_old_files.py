"""Files that were written before a bound was known get it too."""

import math
from dataclasses import replace

import pytest
import shapes
from matplotlib.figure import Figure

import gpkg
from gpkg._archive.entries import Entry
from gpkg._archive.writer import open_writer
from gpkg._formats.netcdf import write_dataset


def drawn(archive, **options):
    ax = gpkg.plot.diameters(archive, Figure().subplots(), **options)
    return {line.get_label(): line.get_ydata()[0] for line in ax.lines}


@pytest.fixture
def old_archive(path):
    with open_writer(path) as writer:
        entry = Entry.of(shapes.points(shapes.d_roots(4)))
        writer.add(replace(entry, bounds={"orthoplex": math.pi / 2}))
        return gpkg.Archive(path)  # from the journal, which holds the entry as it is


def test_a_packing(path):
    dataset = shapes.points(shapes.e8_roots()).to_dataset().drop_sel(bound="levenshtein")
    write_dataset(path, dataset.assign_attrs(optimal=0))
    assert gpkg.load(path).optimal


def test_an_archives_dataset(old_archive):
    assert old_archive.to_dataset().bound.item() == gpkg.bounds(gpkg.Sphere(4), 24).least


def test_the_plot_of_an_archive(old_archive):
    bounds = gpkg.bounds(gpkg.Sphere(4), 24, lp=True)
    assert drawn(old_archive)["levenshtein bound"] == bounds["levenshtein"]
    assert drawn(old_archive, lp=True)["delsarte bound"] == bounds["delsarte"]
