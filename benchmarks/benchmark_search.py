"""Time the search strategies. Nothing else should be using the cores.

The targets: an attempt under resetting costs at most two plain particles, a team of 1e9 searchers at
most 100, and a law under resetting takes less than a second.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmark_steps import best_seconds
from fptsweep import Model, density, mean_fpt, simulate, survival
from fptsweep.theory.functions import law_of

MODELS = {
    "continuum walk": Model(0.6, 2),
    "lattice walk": Model(0.6, 2, dt=0.125),
    "walk in a potential": Model(0.6, 2, length=4.5, potential="1.5*cos(3*x)"),
    "continuum flight": Model(0.6, 2, "levy"),
    "stepped flight": Model(0.6, 2, "levy", 0.125),
}
RATE, COUNT = 2.0, 1_000_000


def nanoseconds(model: Model, count: int) -> float:
    return best_seconds(partial(simulate, model, count)) * 1e9 / count


def solve(model: Model) -> None:
    """The law from nothing: its mean, and both curves at 100 times over four decades."""
    law_of.cache_clear()
    times = np.geomspace(0.01, 100, 100)
    mean_fpt(model), survival(model, times), density(model, times)


def main() -> None:
    print(
        f"{'':22}{'plain, ns':>10}{'attempt':>10}{'1e9 team':>10}{'law, s':>8}{'with resets':>13}"
    )
    for name, model in MODELS.items():
        resetting, plain = replace(model, reset_rate=RATE), nanoseconds(model, COUNT)
        attempts = 1 + RATE * mean_fpt(resetting)  # there is one more than there are resets
        attempt = nanoseconds(resetting, COUNT // 4) / attempts
        team = nanoseconds(replace(model, searchers=10**9), COUNT)
        laws = [best_seconds(partial(solve, own)) for own in (model, resetting)]
        ratios = f"{attempt / plain:9.2f}×{team / plain:9.1f}×"
        print(f"{name:22}{plain:10.0f}{ratios}{laws[0]:8.2f}{laws[1]:13.2f}")


if __name__ == "__main__":
    main()
