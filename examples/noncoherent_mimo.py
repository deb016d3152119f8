"""Error rates of three codebooks for noncoherent MIMO: by the union bound, chordal, and random.

    python examples/noncoherent_mimo.py [--quick] [-o FILE]

Two antennas send 4 bits in 4 time slots to two antennas, and neither end knows the Rayleigh
fading. The chordal distance lets one principal angle be small if the other is large. The union
bound does not, so its curve lies lower at high ratios.
"""

import argparse

from matplotlib.figure import Figure

import gpkg

SPACE, BITS, RECEIVERS = gpkg.Grassmannian("complex", K=2, d=4), 4, 2
SNR_DB = [0, 3, 6, 9, 12, 15, 18]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="less search and fewer blocks")
    parser.add_argument("-o", "--output", default="noncoherent_mimo.png", metavar="FILE")
    arguments = parser.parse_args()
    effort, blocks = (0.05, 3000) if arguments.quick else (1.0, 1_000_000)

    N, bound = 2**BITS, gpkg.UnionBound(RECEIVERS)
    codebooks = {
        "union bound": gpkg.pack(SPACE, N, energy=bound, effort=effort),
        "chordal": gpkg.pack(SPACE, N, effort=effort),
        "random": gpkg.Packing(SPACE, SPACE.random(N, seed=0)),
    }
    rates = {}
    print(f"{'symbol error rate at':22}", *(f"{snr:5} dB" for snr in SNR_DB))
    for name, codebook in codebooks.items():
        rates[name] = gpkg.error_rates(codebook, SNR_DB, receivers=RECEIVERS, blocks=blocks)
        print(f"{name:22}", *(f"{rate:8.1e}" for rate in rates[name].symbol_error_rate.values))

    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    gpkg.plot.error_rates(rates, figure.subplots())
    figure.savefig(arguments.output, dpi=110)
    print(f"Saved to {arguments.output}")


if __name__ == "__main__":
    main()
