"""What random and periodic resetting share: a search is a series of independent attempts."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import partial

import numpy as np

from fptsweep.errors import InputError, NoExactLawError
from fptsweep.model import Model, limits, values
from fptsweep.model.point import Point
from fptsweep.modifiers.modifier import Modifier
from fptsweep.sampling.cost import Cost
from fptsweep.sampling.samples import Sampler

_TRIAL_ATTEMPTS = 2**14


class Resetting(Modifier):
    random: bool  # whether the time between resets is exponential, or else fixed
    fewer_resets: str  # how a user asks for them

    @abstractmethod
    def interval(self, model: Model) -> float:
        """The time between resets, or its mean."""

    def check(self, model: Model) -> None:
        if model.reset_rate and model.reset_period:
            raise InputError("`reset_rate` and `reset_period` cannot be combined. Leave one out.")

    def default_end(self, model: Model, inner: float) -> float:
        """Every search ends, so with ticks the default is as good as no limit."""
        return values.rounded(limits.MAX_TICKS / 10 * model.dt) if model.dt else inner

    def attempts(self, point: Point) -> float:
        """About how many attempts a particle makes."""
        return 1 + 1 / (self._chance(point) + self.interval(point.model) / point.t_max + 1e-300)

    def _chance(self, point: Point) -> float:
        """The chance that one attempt arrives: from the law, or else from a few trial attempts."""
        from fptsweep.sampling.simulate import draw, sampler_of  # only here does a plan need them
        from fptsweep.theory.functions import law_of

        inner, interval = self.inner_point(point), self.interval(point.model)
        try:
            law = law_of(inner.model)
            law.survival(np.array([inner.last_clock]))
        except NoExactLawError:
            times = draw(inner, sampler_of(inner), 0, _TRIAL_ATTEMPTS).query("absorbed").fpt
            arrivals = np.exp(-times / interval).sum() if self.random else len(times)
            return (arrivals + 0.5) / _TRIAL_ATTEMPTS
        lives = weights = np.array([1.0])
        if self.random:
            # The cdf is averaged over an exponential life, by the trapezoid rule in ln t.
            lives = np.exp(np.arange(-8, 3.6, 0.25))
            weights = 0.25 * lives * np.exp(-lives)
        clock = np.minimum(lives * interval / law.unit, inner.last_clock)
        clock = np.floor(clock + 1e-9) if point.model.dt else clock
        return (
            float(weights[clock > 0] @ (1 - law.survival(clock[clock > 0]))) if clock.any() else 0.0
        )

    def check_sampling(self, point: Point) -> None:
        if (attempts := self.attempts(point)) > limits.MAX_ATTEMPTS:
            count = f"about {attempts:.0e}" if attempts < 1e12 else "more than 1e12"
            raise InputError(
                f"an attempt so rarely arrives before its reset that each particle would need {count} "
                f"attempts, and the limit is {limits.MAX_ATTEMPTS:.0e}. {self.fewer_resets}, set an "
                "earlier t_max, or ask for the theory alone with `particles: 0`."
            )

    def sampler(self, inner: Sampler, point: Point) -> Sampler:
        from fptsweep.sampling.attempts import draw_resetting  # planning must not load the compiler

        dt = point.model.dt
        interval = self.interval(point.model) / (dt or 1.0)
        interval = float(round(interval)) if dt and not self.random else interval
        return partial(draw_resetting, inner, interval, self.random, dt > 0)

    def cost(self, inner: Cost, point: Point) -> Cost:
        return replace(
            inner, nanoseconds=math.ceil(self.attempts(point) - 1) * (inner.nanoseconds + 15)
        )
