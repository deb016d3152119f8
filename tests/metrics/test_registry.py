"""What every metric in the registry must do, with no line added here."""

import numpy as np
import pytest

import gpkg
from gpkg._cli.main import main
from gpkg._metrics.names import METRICS

SPACE = gpkg.Grassmannian("complex", 2, 5)
pytestmark = pytest.mark.parametrize("name", METRICS)


def test_the_help_lists_it(name, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")  # or a name may be wrapped at its hyphen
    with pytest.raises(SystemExit):
        main(["pack", "--help"])
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "  --metric" in line)
    assert name in line.partition("(")[0].replace(",", " ").split()


def test_a_file_brings_it_back_by_name(name, path):
    gpkg.Packing(SPACE, SPACE.random(3, seed=0), name).save(path)
    metric = gpkg.load(path).metric
    assert (metric.name, metric) == (name, METRICS[name]())


def test_it_is_zero_on_equal_members_and_never_falls_when_an_angle_grows(name):
    metric, rng = METRICS[name](), np.random.default_rng(0)
    small, large = np.sort(np.sort(rng.uniform(0, np.pi / 2, (2, 500, 3)), axis=0), axis=-1)
    assert metric.from_angles(np.zeros(3)) == 0
    assert metric.from_angles(small).shape == (500,)
    assert (metric.from_angles(small) > 0).all()
    assert (metric.from_angles(small) <= metric.from_angles(large)).all()
