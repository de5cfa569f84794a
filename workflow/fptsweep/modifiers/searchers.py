"""The first arrival of N independent searchers, whose survival is S^N."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.model import Model, values
from fptsweep.model.keys import Key
from fptsweep.model.kinds.kind import named
from fptsweep.model.point import Point
from fptsweep.modifiers.modifier import ModifiedLaw, Modifier
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.samples import ALIVE, Sampler, Samples, scattered
from fptsweep.theory.law import Law
from fptsweep.theory.tails import Exponential, Tail

_MOST_DRAWN = 1000  # a larger team is drawn from its law, at a cost that does not grow with N
_BATCH = 4096  # when there are few teams, several searchers of each are drawn at once


class FirstOfMany(ModifiedLaw):
    def __init__(self, inner: Law, model: Model) -> None:
        super().__init__(inner, model)
        self.count = count = model.searchers
        self.early_error *= count
        self.tolerance = max(self.tolerance, self.early_error)
        if self.early_error > 1e-5:
            raise NoExactLawError(
                f"one searcher's early arrivals are known to {inner.early_error:g}, which is too "
                f"coarse for the first of {count:g}. Use fewer searchers, or `dt: 0`."
            )
        log_escape = -math.inf
        if inner.escape_probability:
            ends = np.array([inner.arrival_probability]), np.array([inner.escape_probability])
            log_escape = count * float(_log_survival(*ends)[0])
        self.escape_probability, arrival = math.exp(log_escape), -math.expm1(log_escape)
        self.splitting_probabilities = np.array([arrival, 0.0])  # the walls' shares need the sum
        self.splitting_probabilities = arrival * self.shares_after(np.zeros(1))[:, 0]
        if inner.escape_probability:
            if log_escape > -70:  # the last to arrive is then one whose companions never do
                self.decay_rate = inner.decay_rate
        elif inner.decay_rate > 0:  # a large team has always arrived before the slowest mode shows
            lifetime = 1 / (inner.decay_rate * self.unit)
            slowest = max(round(lifetime), 1) if model.dt else lifetime
            if self.survival(np.array([float(slowest)]))[0] > 1e-60:
                self.decay_rate = count * inner.decay_rate

    def escaped_share(self) -> float:
        self.inner.escaped_share()
        return self.escape_probability

    def _log_survival_of_one(self, t: np.ndarray) -> np.ndarray:
        log, begun = np.zeros(len(t)), t > 0
        if begun.any():
            arrived = self.inner.cdf(t[begun])
            alive, late = 1 - arrived, arrived > 0.5
            alive[late] = self.inner.survival(t[begun][late])
            log[begun] = _log_survival(arrived, alive)
        return log

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return -np.expm1(self.count * self._log_survival_of_one(t))

    def survival(self, t: np.ndarray) -> np.ndarray:
        return np.exp(self.count * self._log_survival_of_one(t))

    def yet_to_arrive(self, t: np.ndarray) -> np.ndarray:
        if not self.escape_probability:
            return self.survival(t)
        odds = self.inner.yet_to_arrive(t) / self.inner.escape_probability
        return self.survival(t) * -np.expm1(-self.count * np.log1p(odds))

    def density_by_wall(self, t: np.ndarray) -> np.ndarray:
        """N S^(N − 1) ψ. Several can arrive in one tick, and the wall is then that of any one."""
        count, dt, one = self.count, self.model.dt, self.inner.density_by_wall(t)
        log_before = self._log_survival_of_one(t - bool(dt))
        all_others_alive = np.exp((count - 1) * log_before)
        if not dt:
            return count * all_others_alive * one
        hazard = np.clip(dt * one.sum(axis=0) / np.exp(log_before), 1e-300, 1 - 1e-16)
        return -np.expm1(count * np.log1p(-hazard)) / hazard * all_others_alive * one


def _log_survival(arrived: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """ln S, from whichever of 1 − S and S has more digits."""
    early = np.log1p(-np.minimum(arrived, 0.5))
    return np.where(arrived <= 0.5, early, np.log(np.maximum(alive, 1e-305)))


def _draw_each(
    inner: Sampler, count: int, teams: np.ndarray, stream: np.uint64, horizon: np.ndarray
) -> Samples:
    """Each searcher is given up once it is later than the best of its team so far."""
    first_ids, each_team = scattered(teams), np.arange(len(teams))
    best = Samples(np.full(len(teams), np.inf), np.full(len(teams), ALIVE, dtype=np.int8))
    done = 0
    while done < count:
        more = max(1, min(_BATCH // len(teams), done, count - done))
        ids = (first_ids + np.arange(done, done + more)[:, None]).ravel()
        drawn = inner(ids, stream, np.tile(np.minimum(horizon, best.time), more))
        times = np.where(drawn.wall == ALIVE, np.inf, drawn.time)
        first = each_team
        if more > 1:
            first = times.reshape(more, -1).argmin(axis=0) * len(teams) + each_team
        better = np.flatnonzero(times[first] < best.time)
        best.time[better], best.wall[better] = times[first[better]], drawn.wall[first[better]]
        done += more
    return best


def _law_of(model: Model) -> Law:
    return named("theory", "functions:law_of")(model)  # reading a config need not load it


class Searchers(Modifier):
    key = Key(
        "The number N of independent searchers. The time is then that of the first to arrive, and "
        "a particle is one team.",
        "number of searchers",
        partial(values.whole, least=1, most=10**12),
        int,
        symbol="searchers",
        tex=r"N_\mathrm{s}",
        aliases=("nsearchers", "team"),
        axis_order=0.4,
    )

    def tail(self, inner: Tail, model: Model) -> Tail:
        if isinstance(inner, Exponential):
            return replace(inner, cause=inner.cause or "the tail falls exponentially")
        return inner if inner.escapes else replace(inner, moments=model.searchers * inner.moments)

    def law(self, inner: Law, model: Model) -> Law:
        return FirstOfMany(inner, model)

    def sampler(self, inner: Sampler, point: Point) -> Sampler:
        if point.model.searchers <= _MOST_DRAWN:
            return partial(_draw_each, inner, point.model.searchers)
        return named("modifiers", "inversion:inverted")(_law_of(point.model), point.last_clock)

    def check_sampling(self, point: Point) -> None:
        if point.model.searchers <= _MOST_DRAWN:
            return super().check_sampling(point)
        try:
            _law_of(point.model)
        except NoExactLawError as error:
            raise InputError(
                f"more than {_MOST_DRAWN:,} searchers are drawn from their exact law, but {error} "
                f"Up to {_MOST_DRAWN:,} searchers need no law."
            ) from None

    def caveat(self, model: Model) -> str:
        return (model.searchers > _MOST_DRAWN) * (
            f"The samples of more than {_MOST_DRAWN:,} searchers are drawn from the exact law "
            "itself, so this checks little. A row with fewer searchers does check it."
        )

    def cost(self, inner: Cost, point: Point) -> Cost:
        if point.model.searchers > _MOST_DRAWN:
            return replace(inner, nanoseconds=300, setup_seconds=inner.law_seconds + 0.3)
        return replace(inner, nanoseconds=point.model.searchers * (inner.nanoseconds + 5))


MODIFIER = Searchers()
