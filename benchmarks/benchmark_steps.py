"""Time the step laws and the trajectories. Nothing else should be using the cores.

The targets: a Pareto tick costs at most 10 ns, and is at least 30 times as fast as the paper's method
in NumPy; and a tick of a trajectory costs about the same however many steps it holds.
"""

import argparse
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import baselines
from fptsweep import Model, simulate, trajectories
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from sections import parse_with_sections

T_MAX = 1000


def best_seconds(work: Callable[[], object], rounds: int = 3) -> float:
    best = math.inf
    for _ in range(rounds):
        began = time.process_time()
        work()
        best = min(best, time.process_time() - began)
    return best


def ticks() -> None:
    """The whole of `simulate`, over the ticks that its particles live, at the paper's Figure 4."""
    print(f"{'':44}{'ticks':>8}{'ns a tick':>11}{'estimate':>10}{'NumPy':>8}{'ratio':>8}")
    for steps, cutoff in (("pareto", None), ("pareto", 1e4), ("sibuya", 1e4)):
        for alpha in (0.2, 0.4, 0.6, 0.8):
            model = Model(alpha, 2, dt=0.125, steps=steps, step_cutoff=cutoff)
            life = simulate(model, 200_000, t_max=T_MAX).fpt.mean() / model.dt
            count = int(3e7 / (life + 30))
            ours = best_seconds(partial(simulate, model, count, t_max=T_MAX)) * 1e9 / (count * life)
            estimate = cost_of(Point.of(model, T_MAX)).nanoseconds / life
            line = f"{f'{steps}, cut-off {cutoff}, α = {alpha}':44}{life:8.0f}{ours:11.2f}{estimate:10.2f}"
            if cutoff is None:
                rng = np.random.default_rng(1)
                plain = partial(baselines.section_v, alpha, 2, 0.125, T_MAX, 100_000, rng, steps)
                theirs = best_seconds(plain, rounds=1) * 1e9 / (100_000 * life)
                line += f"{theirs:8.0f}{theirs / ours:7.0f}×"
            print(line)


def paths() -> None:
    well: dict = {"length": 3, "potential": "cos(3*x)"}
    models = {
        "walk, α = 0.8": Model(0.8, 2, dt=0.001),
        "walk, α = 0.4": Model(0.4, 2, dt=0.001),
        "walk, α = 0.05: a tick in 8 has over 1e18 steps": Model(0.05, 2, dt=0.001),
        "walk in a potential, 40 sites": Model(0.6, 1, dt=0.03, **well),
        "walk in a potential, 200,000 sites": Model(0.3, 1, dt=0.001, **well),
        "flight": Model(0.6, 2, "levy", 0.001),
        "flight in a potential": Model(0.6, 1, "levy", 0.001, **well),
    }
    print(f"{'':52}{'rows':>10}{'ns a row':>10}")
    for name, model in models.items():
        work = partial(trajectories, model, 10_000, 200 * model.dt)
        rows = len(work())
        print(f"{name:52}{rows:10,}{best_seconds(work) * 1e9 / rows:10.0f}")


SECTIONS = {"ticks": ticks, "paths": paths}

if __name__ == "__main__":
    for section in parse_with_sections(
        argparse.ArgumentParser(description=__doc__), SECTIONS
    ).sections:
        SECTIONS[section]()
