"""Bit labels, simulated error rates, their picture and their command."""

import json
import math
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import binomtest

import gpkg
from gpkg._cli.main import main

LINES = gpkg.Grassmannian("complex", 1, 3)
FOUR = gpkg.Packing(LINES, LINES.random(4, 0))


def pairwise_error(sine, snr_db, d, K, receivers):
    """For two isoclinic subspaces: the chance that one of two gamma variables passes the other."""
    gain = 10 ** (snr_db / 10) * d / K
    p, m = (1 - gain * sine / math.sqrt((gain * sine) ** 2 + 4 * (1 + gain))) / 2, K * receivers
    return sum(math.comb(m - 1 + k, k) * p**m * (1 - p) ** k for k in range(m))


@pytest.mark.parametrize(
    ("field", "K", "d", "angle", "receivers"),
    [
        ("complex", 1, 2, np.pi / 2, 1),
        ("complex", 1, 4, 0.5, 2),
        ("real", 1, 3, 0.9, 3),
        ("complex", 1, 40, 0.2, 1),
        ("complex", 2, 5, 0.6, 2),
    ],
)
def test_two_members_agree_with_the_closed_form(field, K, d, angle, receivers):
    space = gpkg.Grassmannian(field, K, d)
    frame = gpkg.Grassmannian(field, 2 * K, 2 * d).random(1, 0)[0, :d]
    first, across = np.split(np.linalg.qr(frame)[0], 2, axis=1)
    pair = gpkg.Packing(space, [first, math.cos(angle) * first + math.sin(angle) * across])
    rates = gpkg.error_rates(pair, [-3, 5], receivers=receivers, blocks=30_000, confidence=0.999)
    for snr_db, (low, high) in zip([-3, 5], rates.symbol_interval.values, strict=True):
        assert low < pairwise_error(math.sin(angle), snr_db, d, K, receivers) < high < 1.5 * low
    assert np.array_equal(rates.bit_errors, rates.symbol_errors)


def test_orthogonal_lines_share_their_errors_evenly_among_the_bits():
    axes = gpkg.Packing(gpkg.Grassmannian("complex", 1, 8), np.eye(8)[..., None])
    gain = 8 * 10**0.3
    symbol = sum((-1) ** (k + 1) * math.comb(7, k) / (1 + k + k * gain) for k in range(1, 8))
    runs = [
        gpkg.error_rates(axes, 3, labels=range(8), blocks=300, confidence=0.9, seed=seed)
        for seed in range(200)
    ]
    for unit, exact in (("symbol", symbol), ("bit", symbol * 4 / 7)):
        low, high = np.array([run[f"{unit}_interval"][0] for run in runs]).T
        assert 0.87 < np.mean((low < exact) & (exact < high)) < 0.98


def test_symbol_intervals_are_clopper_and_pearsons_also_with_no_errors():
    rates = gpkg.error_rates(FOUR, [0, 100], blocks=500)
    assert rates.symbol_errors[1] == 0 < rates.symbol_errors[0]
    for errors, interval in zip(rates.symbol_errors, rates.symbol_interval, strict=True):
        assert interval.values == pytest.approx(binomtest(int(errors), 500).proportion_ci())


def test_a_seed_repeats_and_a_ratio_does_not_depend_on_the_others():
    both = gpkg.error_rates(FOUR, [0, 6], blocks=2000)
    assert both.sel(snr_db=[6]).identical(gpkg.error_rates(FOUR, 6, blocks=2000))
    assert not both.equals(gpkg.error_rates(FOUR, [0, 6], blocks=2000, seed=1))


def test_labels_are_the_best_of_all_permutations():
    space = gpkg.Grassmannian("complex", 1, 2)
    packing = gpkg.Packing(space, space.random(8, 3))
    m, n = np.triu_indices(8, 1)
    weights = packing.metric.distance(space, packing.bases[m], packing.bases[n]) ** -4.0
    every = np.array([(0, *rest) for rest in permutations(range(1, 8))])
    labels = gpkg.bit_labels(packing)
    least = (np.bitwise_count(every[:, m] ^ every[:, n]) @ weights).min()
    assert sorted(labels) == list(range(8))
    assert np.bitwise_count(labels[m] ^ labels[n]) @ weights == pytest.approx(least)


def test_labels_lower_the_bit_error_rate():
    space = gpkg.Grassmannian("complex", 1, 2)
    codebook = gpkg.Packing(space, space.random(64, 0))
    near, plain = (gpkg.error_rates(codebook, 20, labels=x, blocks=5000) for x in (None, range(64)))
    assert near.symbol_errors == plain.symbol_errors
    assert near.bit_errors < 0.6 * plain.bit_errors


def test_other_sizes_have_symbol_rates_alone():
    three = gpkg.Packing(LINES, LINES.random(3, 0))
    assert "bit_errors" not in gpkg.error_rates(three, 0, blocks=10)
    with pytest.raises(ValueError, match=r"power of two, got N = 3\. Pack 2 or 4"):
        gpkg.bit_labels(three)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"snr_db": []}, "snr_db"),
        ({"snr_db": np.nan}, "snr_db"),
        ({"snr_db": "loud"}, "snr_db"),
        ({"receivers": 0}, "receivers"),
        ({"receivers": 10**12}, "memory"),
        ({"blocks": 1e4}, "blocks must be an integer"),
        ({"confidence": 95}, "confidence"),
        ({"labels": [0, 1, 2, 2]}, "each of 0 to 3 once"),
        ({"packing": FOUR.bases}, "Packing"),
        ({"packing": gpkg.Packing(gpkg.Sphere(3), np.eye(3)[..., None])}, "Pack lines"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gpkg.error_rates(**{"packing": FOUR, "snr_db": 0} | arguments)


def test_the_picture_shows_rates_and_marks_ratios_without_errors():
    rates = gpkg.error_rates(FOUR, [100, 0], blocks=500)
    ax = gpkg.plot.error_rates({"four": rates})
    curve, marks = ax.lines[:2]
    assert [text.get_text() for text in ax.get_legend().texts] == ["four, symbols", "four, bits"]
    assert curve.get_ydata()[0] == rates.symbol_error_rate.sel(snr_db=0)
    assert marks.get_xydata().tolist() == [[100, rates.symbol_interval[0, 1]]]
    with pytest.raises(TypeError, match="error_rates"):
        gpkg.plot.error_rates(FOUR)


def test_the_command_prints_what_the_function_returns(path, capsys):
    FOUR.save(path)
    picture = path.with_name("rates.png")
    command = ["simulate", str(path), "--snr", "0:10:5", "--blocks", "400"]
    assert main([*command, "--json", "-o", str(picture)]) == 0
    rates = gpkg.error_rates(FOUR, [0, 5, 10], blocks=400)
    printed = json.loads(capsys.readouterr().out.splitlines()[0])
    assert printed["bit_errors"] == rates.bit_errors.values.tolist()
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert main(command) == 0
    assert f"{rates.symbol_error_rate[1]:.3e}" in capsys.readouterr().out
