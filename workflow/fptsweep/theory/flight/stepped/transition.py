"""One tick of a stepped flight as a matrix, on functions of the place where the flight lands.

If v(y) is the chance to survive n more ticks from a landing at y, then for n + 1 it is
∫ p(y′ − Φ(y)) v(y′) dy′ over the landings y′ that survive, with p the jump's density and Φ the flow.
"""

import math
from dataclasses import dataclass

import numpy as np

from fptsweep.model import Model
from fptsweep.numerics.stable.far_field import force_prevails, leap_rate, return_power
from fptsweep.numerics.stable.jump_law import Jump
from fptsweep.numerics.stable.panels import Panels

_FAR_RATIO, _MOST_FAR_PANELS = 6.0, 70


@dataclass(frozen=True, eq=False)
class Tick:
    """A tick's transition matrix. Its states are the panels' nodes, and then the start.

    `losses` and `shares` have a row for each state and a column for each wall.
    """

    matrix: np.ndarray
    losses: np.ndarray  # the chance to be absorbed in this tick
    shares: np.ndarray  # the chance to be absorbed ever
    mean: float  # in ticks, from the start
    escape_probability: float = 0.0


class Domain:
    """Where a flight can be. It survives a tick's flow if it lands between `low` and `high`."""

    def __init__(self, model: Model) -> None:
        self.model, self.jump = model, Jump(model.alpha, model.diffusivity * model.dt)
        self.flow, self.catches = None, (0.0, model.length or math.inf)
        if model.potential is not None:
            from fptsweep.numerics.stable.flow import flow_of

            self.flow = flow_of(model)
            self.catches = self.flow.low, self.flow.high
        self.low = self.catches[0] if model.exits[0] else 0.0
        self.high = self.catches[1] if model.exits[1] else model.length or math.inf
        self.prevailing = model.length is None and force_prevails(model)
        self.escapes = self.prevailing and model.escapes

    @property
    def is_empty(self) -> bool:
        """Whether the force takes every landing to a wall within the tick."""
        return self.low > 1e200 or self.high - self.low < 1e-13 * self.low + 1e-200

    def first_edges(self) -> np.ndarray:
        """Panels that shrink towards the walls, and on the half-line grow away from the start."""
        model = self.model
        top = model.length or 2 * max(model.x0, self.low, min(self.jump.size, 1.0), 1e-3)
        top = min(top, self.high)
        width = top - self.low
        finest = max(min(self.jump.size, width / 8), 1e-3 * min(width, model.x0 or width))
        steps = width * 4.0 ** -np.arange(2, math.log(width / finest, 4) + 1)
        parts = [np.linspace(self.low, top, 5), self.low + steps]
        parts.append(top - steps if model.length else self._far_edges(top))
        kinks = [y for y in self.catches if self.low < y < top]  # at rest on a reflecting wall
        edges = np.unique(np.concatenate([*parts, kinks]))
        return edges[np.append(True, np.diff(edges) > 1e-12 * edges[1:])]

    def _far_edges(self, top: float) -> np.ndarray:
        """Edges out to where too few flights land to matter.

        That is nearer under a steep force, which brings back far and very far flights alike.
        """
        assert self.flow is not None
        model = self.model
        rarity = math.log(1e8 if return_power(model) < -0.5 else 1e14)
        reach = rarity / self.jump.mu + math.log(max(self.jump.size, top, 1.0) / top)
        count = min(math.ceil(reach / math.log(_FAR_RATIO)), _MOST_FAR_PANELS)
        edges = top * _FAR_RATIO ** np.arange(1, count + 1)
        if self.prevailing:  # sums over all time need a tick's flow to stand out from rounding
            moving = np.abs(self.flow.velocity(edges)) * model.dt > 1e-11 * edges
            edges = edges[: np.flatnonzero(moving).max(initial=3) + 1]
        return edges[edges < 1e280]

    def tick(self, panels: Panels) -> Tick:
        model, jump, nodes = self.model, self.jump, panels.nodes
        places = np.append(nodes if self.flow is None else self._flowed(nodes), model.x0)
        images = [places]  # a reflecting wall adds the mirror image
        if "reflecting" in (model.left, model.right):
            images.append(2 * (self.high if model.exits[0] else 0.0) - places)
        parts = [panels.integration(lambda z, y, r: jump.density(r), z, jump.core) for z in images]
        matrix = np.sum(parts, axis=0)
        losses = np.column_stack(
            [
                sum(jump.beyond(z - self.low) for z in images) * model.exits[0],
                sum(jump.beyond(self.high - z) for z in images) * model.exits[1],
            ]
        )
        overshoot = jump.beyond(nodes[-1] - places) * (model.length is None)
        matrix[:, -1] += overshoot
        missing = 1 - losses.sum(axis=1) - matrix.sum(axis=1)
        missing[np.abs(missing) < 1e-15] = 0
        matrix += missing[:, None] * panels.interpolation(places)
        matrix = np.pad(matrix, ((0, 0), (0, 1)))
        if self.escapes:
            return self._with_escape(matrix, losses, nodes[-1])
        shares = np.tile(np.array(model.exits, dtype=float), (len(matrix), 1))
        if all(model.exits):
            shares = _summed(matrix, losses)
        return Tick(matrix, losses, shares, self._mean(matrix, overshoot))

    def _flowed(self, nodes: np.ndarray) -> np.ndarray:
        """Where the flow takes each node. Places beyond the panels count as the last node."""
        assert self.flow is not None
        return np.minimum(self.flow(nodes), self.model.length or nodes[-1])

    def _with_escape(self, matrix: np.ndarray, losses: np.ndarray, end: float) -> Tick:
        """From the last node a flight returns by one leap or never: ∫ cD y^(−2α) dy/velocity."""
        assert self.flow is not None
        model, sources = self.model, losses.copy()
        rate = leap_rate(model.alpha) * model.diffusivity * end**-self.jump.mu
        dwell = end / self.flow.velocity([end])[0] / (self.jump.mu - return_power(model))
        matrix[-2], sources[-2, 0] = 0, rate * dwell
        shares = _summed(matrix, sources)
        return Tick(matrix, losses, shares, math.inf, 1 - shares[-1, 0])

    def _mean(self, matrix: np.ndarray, overshoot: np.ndarray) -> float:
        """Beyond the panels the mean grows as the time that the force takes to bring a flight back."""
        if self.model.length is None:
            if not self.prevailing:
                return math.inf
            power, matrix = max(return_power(self.model), 0), matrix.copy()
            matrix[:, -2] += (
                np.where(overshoot < 1e-3, overshoot, 0) * power / (self.jump.mu - power)
            )
        return float(_summed(matrix, np.ones(len(matrix)))[-1])


def _summed(matrix: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Σ matrixⁿ sources."""
    return np.linalg.solve(np.eye(len(matrix)) - matrix, sources)
