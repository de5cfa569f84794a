"""The first passage of the simple random walk to each exit, and the transform of its steps.

From site j the walk takes n* = j + 2k steps to reach 0, where k counts its steps away from 0.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fptsweep.model import Model
from fptsweep.sampling.samples import LEFT, RIGHT
from fptsweep.sampling.walk.hyperbola import log1p
from fptsweep.sampling.walk.path.stretch import Stretch


@dataclass(frozen=True)
class Passage:
    """The walk to one exit, with the sites counted from that exit.

    Past the last site lies another exit. With `open_end`, the last site's odds go on for ever instead.
    """

    wall: int
    start: float
    odds: np.ndarray  # of a step away from the exit, from site 1 on
    open_end: bool

    @cached_property
    def _stretches(self) -> tuple[Stretch, Stretch]:
        """The sites up to the start, and those past it."""
        inside = int(min(self.start, len(self.odds)))
        return Stretch(self.odds[:inside]), Stretch(self.odds[inside:])

    def log_transform(self, theta: np.ndarray) -> np.ndarray:
        """ln E[exp(−θk); the walk leaves here]."""
        kill, lost, logs = -np.expm1(-theta), np.ones_like(theta), np.zeros_like(theta)
        inner, outer = self._stretches
        if self.open_end:  # far out every site has the same x: x² + (1 − odds) x = odds kill
            far = self.odds[-1]
            root = np.sqrt((1 - far) ** 2 + 4 * far * kill) + abs(1 - far)
            x = 2 * far * kill / root if far < 1 else root / 2
            lost, logs = x / (1 + x), -(self.start - len(inner.odds)) * log1p(x)
        outer.carry(kill, lost, summing=False)
        return logs + inner.carry(kill, lost, summing=True)


def passages_of(model: Model) -> list[Passage]:
    """A passage for each exit. A reflecting wall is unfolded, so the other's image is an exit too."""
    start = model.start_site
    if model.free_half_line:
        return [Passage(LEFT, start, np.ones(1), True)]
    log_odds, walls = model.up_log_odds(model.sites_in_reach()), (LEFT, RIGHT)
    if model.length is None:
        return [Passage(LEFT, start, np.exp(log_odds[1:]), True)]
    if not model.exits[1]:
        log_odds, walls = np.append(log_odds, -log_odds[::-1]), (LEFT, LEFT)
    elif not model.exits[0]:
        start += len(log_odds)
        log_odds, walls = np.append(-log_odds[::-1], log_odds), (RIGHT, RIGHT)
    return [
        Passage(walls[0], start, np.exp(log_odds[1:-1]), False),
        Passage(walls[1], len(log_odds) - 1 - start, np.exp(-log_odds[-2:0:-1]), False),
    ]
