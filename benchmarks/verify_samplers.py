"""Set 1e8 samples of every sampler against its exact law, far tail included."""

import argparse
import math
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from fptsweep import Model
from fptsweep.model.point import Point
from fptsweep.sampling.flight.stepped import jumping_flight
from fptsweep.sampling.samples import Sampler
from fptsweep.sampling.simulate import draw, sampler_of
from fptsweep.sampling.walk.lattice import lattice_walk
from fptsweep.sampling.walk.route import STEPPED
from fptsweep.statistics.binning.tally import Tally
from fptsweep.statistics.summary.goodness import goodness_of_fit
from fptsweep.theory.flight.spitzer import TICKS, stepped_flight_survival
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law
from sections import parse_with_sections
from table_errors import report_errors
from trials import tally_of

WALK, FLIGHT = Model(0.6, 2, dt=0.125), Model(0.6, 2, "levy", 0.125)
WELL = Model(0.6, 1, length=3, potential="cos(3*x)", beta=1.5)
BARRIER = replace(WALK, dt=1e-3, length=2, right="reflecting", potential="sin(pi*x/2)^2", beta=10)
CASES: dict[str, dict[str, tuple[Model, float | None]]] = {
    "lattice": {
        "lattice walk": (WALK, 1000),
        "lattice walk, far start": (replace(WALK, alpha=0.2), 1000),
        "lattice walk, in a potential": (replace(WELL, dt=0.125), 1000),
    },
    "fine": {
        "lattice walk, Δt = 1e-5": (replace(WALK, dt=1e-5), 1e7),
        "… α = 0.99, Δt = 1e-3": (replace(WALK, alpha=0.99, dt=1e-3), 1e9),
        "… in a potential, Δt = 1e-4": (replace(WELL, dt=1e-4), 1000),
        "… over a barrier, Δt = 1e-3": (BARRIER, 1e5),
    },
    "twins": {
        "lattice walk, no tables": (WALK, 1000),
        "stepwise walk": (replace(WALK, alpha=0.3, sampler="stepwise"), 1000),
    },
    "continuum": {
        "continuum walk": (replace(WALK, dt=0), None),
        "continuum walk, in a potential": (WELL, None),
    },
    "flights": {
        "continuum flight": (replace(FLIGHT, dt=0), None),
        "stepped flight": (FLIGHT, TICKS * FLIGHT.dt),
        "stepped flight from the wall": (replace(FLIGHT, x0=0), 1e11),
        "stepped flight, jump by jump": (replace(FLIGHT, x0=0.5), 8),
    },
}
TWINS: dict[str, Callable[[Point], Sampler]] = {
    "lattice walk, no tables": partial(lattice_walk, route=STEPPED),
    "stepped flight, jump by jump": jumping_flight,
}


class SpitzerLaw(Law):
    """A stepped flight's first ticks, as far as the test of fit needs them."""

    def survival_by_wall(self, t: np.ndarray) -> np.ndarray:
        survival = stepped_flight_survival(self.model.alpha, self.model.time_scale / self.model.dt)
        return np.stack([survival[t.astype(int)], np.zeros(len(t))])

    def density(self, t: np.ndarray) -> np.ndarray:
        return (self.survival(t - 1) - self.survival(t)) / self.model.dt

    def capped_mean(self, cap: float) -> float:
        return float(self.survival(np.arange(cap)).sum()) * self.model.dt


def verify(name: str, point: Point, particles: int) -> str:
    model, part = point.model, min(particles, 5_000_000)
    sampler = TWINS.get(name, sampler_of)(point)
    blocks = (
        draw(point, sampler, first, part, os.cpu_count() or 1)
        for first in range(0, particles, part)
    )
    tally = reduce(Tally.__add__, (tally_of(model, block) for block in blocks))
    histogram = tally.histogram(model.dt, point.last_clock)
    law = SpitzerLaw(model) if model.process == "levy" and model.dt and model.x0 else law_of(model)
    far = np.flatnonzero(histogram.survivors >= 400)[-1]
    seen = histogram.survivors[far]
    due = histogram.particles * law.survival(histogram.edges[[far]])[0]
    errors = (seen - due) / math.sqrt(due * (1 - due / histogram.particles))
    return (
        f"{name:32} p = {goodness_of_fit(histogram, law):.3f}   at t = "
        f"{histogram.edges[far] * histogram.unit:.3g}, S = {due / histogram.particles:.1e}: "
        f"{errors:+.1f} standard errors"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--particles", type=float, default=1e8)
    arguments = parse_with_sections(parser, [*CASES, "tables"])
    for section in arguments.sections:
        if section == "tables":
            report_errors()
        for case, (model, t_max) in CASES.get(section, {}).items():
            print(verify(case, Point.of(model, t_max), int(arguments.particles)), flush=True)
