"""Time the samplers and laws between spheres. Nothing else should be using the cores.

The targets: a continuum walker in a shell costs at most three times one in an interval, and its law
takes under two seconds.
"""

import argparse
import time
from dataclasses import replace
from functools import partial

import numpy as np

from benchmark_steps import best_seconds
from fptsweep import Model, mean_fpt, simulate, survival
from fptsweep.model.point import Point
from fptsweep.sampling.cost import cost_of
from sections import parse_with_sections

PARTICLES = 1_000_000
INTERVAL = Model(0.7, 1, length=3)
SHELL = replace(INTERVAL, dimension=3, radius=0.5)
MODELS = {
    "walk in an interval": INTERVAL,
    "walk in a shell, d = 2": replace(SHELL, dimension=2),
    "walk in a shell, d = 3": SHELL,
    "walk in a shell, d = 10": replace(SHELL, dimension=10),
    "walk in a cell, small target": replace(SHELL, radius=1e-3, right="reflecting"),
    "walk in a shell, with a barrier": replace(SHELL, potential="3*exp(-2*(x-2)^2)"),
    "walk outside a sphere": replace(SHELL, length=None),
    "walk in the open plane": replace(SHELL, length=None, dimension=2),
    "walk outside a sphere, V = -2/x": replace(SHELL, length=None, potential="-2/x"),
    "walk, isolated barrier": replace(INTERVAL, length=None, potential="3*exp(-2*(x-2)^2)"),
    "flight in a ball": replace(SHELL, radius=None, process="levy"),
}


def laws() -> None:
    """The first call for each model: its mean, and its survival at 200 times."""
    survival(replace(INTERVAL, potential="x"), 1)  # this loads the compiled code
    print(f"{'':36}{'seconds':>9}")
    for name, model in MODELS.items():
        began = time.process_time()
        survival(model, np.geomspace(1e-3, 1e3, 200))
        mean_fpt(model)
        print(f"{name:36}{time.process_time() - began:9.2f}")


def samplers() -> None:
    """The whole of `simulate` on one thread, once its table is built."""
    print(f"{'':36}{'ns each':>9}{'estimate':>10}{'over the interval':>19}")
    costs = {}
    for name, model in MODELS.items():
        work = partial(simulate, model, PARTICLES, threads=1)
        costs[model] = cost = best_seconds(work) * 1e9 / PARTICLES
        estimate = cost_of(Point.of(model)).nanoseconds
        print(f"{name:36}{cost:9.0f}{estimate:10.0f}{cost / costs[INTERVAL]:18.2f}×")


def ticks() -> None:
    """A stepped flight outside a sphere, over the ticks that its particles live."""
    print(f"{'':36}{'ns a tick':>9}{'estimate':>10}")
    for dimension in (2, 3, 10):
        model = Model(0.7, 2, "levy", 0.01, dimension=dimension, radius=1)
        work = partial(simulate, model, 5000, t_max=10, threads=1)
        life = work().fpt.mean() / model.dt
        cost = best_seconds(work) * 1e9 / (5000 * life)
        estimate = cost_of(Point.of(model, 10)).nanoseconds / life
        print(f"{f'stepped flight, d = {dimension}':36}{cost:9.0f}{estimate:10.0f}")


SECTIONS = {"laws": laws, "samplers": samplers, "ticks": ticks}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for section in parse_with_sections(parser, SECTIONS).sections:
        SECTIONS[section]()
