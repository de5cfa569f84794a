"""Time stepped flights beside vectorised NumPy, and the flights' laws, in CPU time."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fptsweep import Model, NoExactLawError, simulate, survival
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from plain_flights import Map, PlainFlight, runge_kutta

PARTICLES, T_MAX = 30_000, 50
MIRRORED = Model(0.75, 2, "levy", 0.02, length=2, right="reflecting")
BARRIER = replace(MIRRORED, potential="sin(pi*x/2)^2", beta=10)
QUARTIC = Model(0.6, 1, "levy", 0.02, potential="x^4/4")
LAWS = {
    "free half-line": Model(0.6, 2, "levy", 0.125),
    "free half-line, Δt = 1e-6": Model(0.6, 2, "levy", 1e-6),
    "two walls": Model(0.5, 0.5, "levy", 0.1, length=2),
    "two walls, Δt = 1e-6": Model(0.5, 0.5, "levy", 1e-6, length=2),
    "barrier, α = 0.75": BARRIER,
    "barrier, α = 0.25": replace(BARRIER, alpha=0.25),
    "x⁴/4 on the half-line": QUARTIC,
    "x on the half-line": replace(QUARTIC, alpha=0.8, dt=0.05, potential="x"),
    "−x on the half-line": replace(QUARTIC, alpha=0.8, dt=0.05, potential="-x"),
    "continuum, two walls": Model(0.6, 0.7, "levy", length=2),
    "first arrival": Model(0.75, 1, "levy", target="point"),
}


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def barrier_flow() -> Map:
    """With the fewest steps that meet 1e-9."""
    y = np.linspace(0, 2, 201)
    flow = partial(runge_kutta, lambda x: -5 * np.pi * np.sin(np.pi * x), BARRIER.dt)
    exact = flow(1000)(y)
    return next(flow(n) for n in range(1, 100) if np.abs(flow(n)(y) - exact).max() < 1e-9)


def tabulated(flow: Map) -> Map:
    """Straight lines on an even grid over [0, 2], fine enough for 1e-9."""
    table = flow(np.arange(2**16 + 2) / 2**15)
    slopes = np.diff(table)

    def read(y: np.ndarray) -> np.ndarray:
        place = y * 2**15
        cell = place.astype(np.intp)
        return table.take(cell) + (place - cell) * slopes.take(cell)

    return read


def samplers() -> None:
    mirrored, flow = PlainFlight(0.75, 2, 0.02, length=2, mirror=2), barrier_flow()
    cases = {
        "reflecting wall": (MIRRORED, mirrored),
        "barrier, NumPy by Runge–Kutta": (BARRIER, replace(mirrored, flow=flow)),
        "barrier, NumPy from a table": (BARRIER, replace(mirrored, flow=tabulated(flow))),
        "x⁴/4, NumPy by its closed form": (
            QUARTIC,
            PlainFlight(0.6, 1, 0.02, lambda y: y / np.sqrt(1 + 0.04 * y * y)),
        ),
    }
    print(f"{'ns a tick':34}{'ours':>10}{'NumPy':>10}{'ratio':>10}")
    for name, (model, twin) in cases.items():
        ticks = simulate(model, PARTICLES, t_max=T_MAX).fpt.sum() / model.dt  # compiles
        few = 10 if "Runge" in name else 1
        ours = theirs = math.inf
        for _ in range(3):
            ours = min(ours, seconds(partial(simulate, model, PARTICLES, t_max=T_MAX)))
            plain = partial(twin, PARTICLES // few, T_MAX, np.random.default_rng(1))
            theirs = min(theirs, few * seconds(plain))
        print(
            f"{name:34}{ours / ticks * 1e9:10.1f}{theirs / ticks * 1e9:10.0f}{theirs / ours:9.1f}×"
        )


def laws() -> None:
    survival(replace(QUARTIC, dt=1), 1)  # compiles
    print(f"\n{'seconds for a law':34}{'taken':>10}{'planned':>10}")
    for name, model in LAWS.items():
        times = np.geomspace(0.01, 1000, 100) * model.time_scale
        try:
            taken = f"{seconds(partial(survival, model, times)):.2f}"
        except NoExactLawError:
            taken = "refused"
        print(f"{name:34}{taken:>10}{cost_of(Point.of(model)).law_seconds:10.2f}")


if __name__ == "__main__":
    samplers()
    laws()
