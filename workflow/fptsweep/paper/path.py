"""One path for the paper's first figure."""

import numpy as np

LAST_SITE = 5
STEPS_IN_TICKS = (3, 8, 1, 4)
_START = 3


def sample_path(seed: int) -> np.ndarray:
    """The sites of the first random walk that is absorbed inside the caption's last tick."""
    generator = np.random.Generator(np.random.Philox(seed))
    while True:
        sites = [_START]
        while sites[-1] > 0 and len(sites) < sum(STEPS_IN_TICKS):
            sites.append(min(sites[-1] + int(generator.choice((-1, 1))), LAST_SITE))
        if sites[-1] == 0 and len(sites) - 1 > sum(STEPS_IN_TICKS[:-1]):
            return np.array(sites)
