"""Single walks, simulated step by step, for the figures that show what happens inside a tick."""

import numpy as np

from fptsweep.model.steps import SIBUYA, StepLaw

LAST_SITE = 5
STEPS_IN_TICKS = (3, 8, 1, 4)
_START = 3

TOUCHING_ALPHA = 0.3
_TOUCHING_START, _TOUCHING_TICKS = 25, 9
_MOST_STEPS = 1500  # in one tick


def sample_path(seed: int) -> np.ndarray:
    """The sites of the first random walk that is absorbed inside the last tick of the paper's Figure 1."""
    generator = np.random.Generator(np.random.Philox(seed))
    while True:
        sites = [_START]
        while sites[-1] > 0 and len(sites) < sum(STEPS_IN_TICKS):
            sites.append(min(sites[-1] + int(generator.choice((-1, 1))), LAST_SITE))
        if sites[-1] == 0 and len(sites) - 1 > sum(STEPS_IN_TICKS[:-1]):
            return np.array(sites)


def touching_path(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The first free walk that touches site 0 inside a middle tick, but ends every tick well above it.

    It returns the site after each step, and the number of steps taken by the end of each tick.
    Both begin at time 0. Walks with too few or too many steps to be seen are passed over.
    """
    generator = np.random.Generator(np.random.Philox(seed))
    survival = StepLaw(SIBUYA, TOUCHING_ALPHA).survival(_MOST_STEPS)
    while True:
        counts = np.searchsorted(-survival, -generator.random((4096, _TOUCHING_TICKS)))
        legible = (counts.max(axis=1) < _MOST_STEPS) & ((counts > 40).sum(axis=1) >= 5)
        for steps in counts[legible]:
            ends = np.append(0, np.cumsum(steps))
            sites = np.cumsum(np.append(_TOUCHING_START, generator.choice((-1, 1), ends[-1])))
            in_view = sites.min() > -8 and sites.max() < 60 and sites[ends].min() >= 12
            if in_view and ends[4] < np.argmax(sites == 0) < ends[6]:
                return sites, ends
