"""Limited-feedback MIMO beamforming with a packed codebook against a random one.

    python examples/mimo_beamforming.py [--quick] [-o FILE]

A transmitter has 4 antennas and a receiver has 2, with Rayleigh fading. The receiver finds the
best beam, which is the channel's first right singular vector, and sends back only the B-bit index
of the nearest line of a codebook that both ends hold.
"""

import argparse

import numpy as np
from matplotlib.figure import Figure

import gpkg

TRANSMIT, RECEIVE = 4, 2
SPACE = gpkg.Grassmannian("complex", K=1, d=TRANSMIT)


def performance(codebook: gpkg.Packing, channels: np.ndarray, best: np.ndarray) -> list[float]:
    """The mean squared chordal error of the beam, and the mean power that arrives."""
    beams = codebook.bases[codebook.nearest(best)]
    distortion = codebook.metric.distance(SPACE, best, beams) ** 2
    power = np.linalg.norm(channels @ beams, axis=(1, 2)) ** 2
    return [distortion.mean(), power.mean()]


def gain_in_decibels(power: np.ndarray) -> np.ndarray:
    """Against a fixed beam, which delivers unit mean power to each receiving antenna."""
    return 10 * np.log10(power / RECEIVE)


def draw(bits: range, results: dict[str, np.ndarray], ideal_power: float) -> Figure:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    for (label, rows), style in zip(results.items(), ("o-", "s--"), strict=True):
        left.plot(bits, rows[:, 0], style, label=label)
        right.plot(bits, gain_in_decibels(rows[:, 1]), style, label=label)
    right.axhline(gain_in_decibels(ideal_power), color="gray", ls=":", label="unlimited feedback")
    left.set(ylabel="mean distortion (squared chordal distance)", ylim=(0, None))
    right.set(ylabel="gain over a fixed beam (dB)")
    for axes in (left, right):
        axes.set(xlabel="feedback bits B, for 2$^B$ lines", xticks=bits)
        axes.grid(alpha=0.3)
    left.legend()
    right.legend(loc="lower right")
    figure.suptitle(f"Beamforming from {TRANSMIT} antennas to {RECEIVE}, Rayleigh fading")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="fewer bits and channels")
    parser.add_argument("-o", "--output", default="mimo_beamforming.png", metavar="FILE")
    arguments = parser.parse_args()
    bits, count, draws = (range(2, 5), 2000, 5) if arguments.quick else (range(2, 8), 20_000, 30)

    rng = np.random.default_rng(0)
    channels = rng.normal(scale=0.5**0.5, size=(count, RECEIVE, 2 * TRANSMIT)).view(complex)
    _, strengths, directions = np.linalg.svd(channels, full_matrices=False)
    best = directions[:, 0, :, None].conj()

    packed, random = [], []
    print("bits  distortion: packed  random   gain in dB: packed  random")
    for B in bits:
        codebook = gpkg.pack(SPACE, 2**B, seed=0, effort=0.2)
        packed.append(performance(codebook, channels, best))
        chance = (gpkg.Packing(SPACE, SPACE.random(2**B, rng)) for _ in range(draws))
        random.append(np.mean([performance(each, channels, best) for each in chance], axis=0))
        errors, powers = np.transpose([packed[-1], random[-1]])
        gains = gain_in_decibels(powers)
        print(f"{B:4}  {errors[0]:18.4f}  {errors[1]:6.4f}  {gains[0]:19.2f}  {gains[1]:6.2f}")

    results = {"gpkg codebook": np.array(packed), f"random, mean of {draws}": np.array(random)}
    draw(bits, results, np.mean(strengths[:, 0] ** 2)).savefig(arguments.output, dpi=130)
    print(f"Saved to {arguments.output}")


if __name__ == "__main__":
    main()
