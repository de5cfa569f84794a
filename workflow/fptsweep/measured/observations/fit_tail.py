"""The tail of passage times given as arrays."""

import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from fptsweep.measured.observations.abrupt import ends_abruptly
from fptsweep.measured.observations.arrays import (
    PassageTimes,
    passages_from_arrays,
    time_span,
    with_argument_names,
)
from fptsweep.measured.observations.censoring import Censoring, censoring_of
from fptsweep.measured.observations.particles import Particles
from fptsweep.measured.observations.ticks import choose_tick
from fptsweep.measured.observations.truncated import fit_truncated
from fptsweep.statistics.binning.life_table import LifeTable
from fptsweep.statistics.binning.tally import LARGEST
from fptsweep.statistics.tail.fit import OK, TailFit, fit_power_law


def fit_tail(
    fpt: ArrayLike,
    absorbed: ArrayLike | None = None,
    dt: float | None = None,
    entry: ArrayLike | None = None,
    *,
    cut_off: float | None = None,
) -> TailFit:
    """Fit a power law to the tail of first-passage times.

    Series are matched by index, masked values are left out, and durations are taken in seconds.

    Parameters
    ----------
    fpt : array_like
        Each particle's first-passage time, or the time at which it was last seen.
    absorbed : array_like of bool, optional
        False for a particle that had not arrived by its time, and so is censored.
    dt : float, optional
        The tick or frame time. A time m·dt then means some time in the tick that ends there. By
        default, times on an evident grid are read as ticks, and 0 prevents that.
    entry : array_like, optional
        When each particle came under observation. It is in the data only because it outlived that.
    cut_off : float, optional
        When the observation ended. A time that is NaN, infinite or the cut-off itself is then
        censored. If there is no such time, the fit is conditioned on arrival by the cut-off.

    Returns
    -------
    TailFit
        The density's exponent with its 95% interval, or the reason why there is none.

    Warns
    -----
    UserWarning
        If the times suggest another `dt`, or a cut-off that was not given.

    Examples
    --------
    A flight's exponent is 3/2. Here the observation ends at t = 1000.

    >>> from fptsweep import Model, simulate
    >>> times = simulate(Model(alpha=0.7, x0=1, process="levy"), 50_000).fpt
    >>> fit = fit_tail(times.where(times < 1000), cut_off=1000)
    >>> fit.status, round(fit.exponent, 1)
    ('ok', 1.5)
    """
    censoring, fit = fit_observed_tail(
        infer_censoring(*checked_arguments(fpt, absorbed, dt, entry, cut_off))
    )
    for warning in censoring.warnings:
        warnings.warn(with_argument_names(warning), stacklevel=2)
    return fit


def checked_arguments(
    fpt: ArrayLike,
    absorbed: ArrayLike | None,
    dt: float | None,
    entry: ArrayLike | None,
    cut_off: float | None,
) -> tuple[PassageTimes, float | None, float | None]:
    """Check the arguments of `fit_tail` or `assess`, and return the times, `dt` and `cut_off`."""
    dt = None if dt is None else time_span("dt", dt, zero=True)
    cut_off = None if cut_off is None else time_span("cut_off", cut_off)
    return passages_from_arrays(fpt, absorbed, entry, cut_off=cut_off is not None), dt, cut_off


def infer_censoring(passages: PassageTimes, dt: float | None, cut_off: float | None) -> Censoring:
    """Put the particles on their tick, if they have one, and work out how the observation ended."""
    came = passages.times < (cut_off or LARGEST)
    if passages.absorbed is not None:
        came &= passages.absorbed
    dt, warnings = choose_tick(passages.times[came], dt)
    if passages.reversed_flags:
        warnings.append("All the absorbed share the greatest time. Do the flags mean censored?")
    censoring = censoring_of(
        Particles.of(passages, dt), cut_off, flagged=passages.absorbed is not None
    )
    return replace(censoring, warnings=(*warnings, *censoring.warnings))


def fit_observed_tail(censoring: Censoring) -> tuple[Censoring, TailFit]:
    """Fit the tail. The censoring is returned too, since the fit may show an abrupt end."""
    if censoring.survivors_listed or not censoring.certain:
        fit = fit_power_law(censoring.particles.life_table())
        if censoring.survivors_listed or not ends_abruptly(
            censoring.particles, power_law=fit.status == OK
        ):
            return censoring, fit
        censoring = censoring.truncated()
    return censoring, fit_truncated(censoring.arrivals, censoring.table_limit)


def exposure_of(
    fpt: ArrayLike, absorbed: ArrayLike | None, dt: float, entry: ArrayLike | None = None
) -> LifeTable:
    """The life table of these times, with no search for a tick or a cut-off."""
    passages = passages_from_arrays(fpt, absorbed, entry, cut_off=False)
    return Particles.of(passages, time_span("dt", dt, zero=True)).life_table()
