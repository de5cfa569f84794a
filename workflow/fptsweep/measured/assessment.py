"""What measured times say: the tail's exponent, and whether a walk or a flight made them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from fptsweep.errors import located
from fptsweep.measured import wording
from fptsweep.measured.comparison import STRONG, Comparison
from fptsweep.measured.fitting.law_fits import LawFits, fit_laws
from fptsweep.measured.geometry import Geometry
from fptsweep.measured.observations.abrupt import begins_abruptly
from fptsweep.measured.observations.arrays import (
    GEOMETRY_FLAGS,
    argument_names,
    time_span,
    with_argument_names,
)
from fptsweep.measured.observations.censoring import Censoring
from fptsweep.measured.observations.detector import without_detector
from fptsweep.measured.observations.fit_tail import (
    checked_arguments,
    fit_observed_tail,
    infer_censoring,
)
from fptsweep.measured.observations.particles import Particles
from fptsweep.measured.readers.columns import ROLES
from fptsweep.measured.readers.measurements import Measurements

_ALPHA = ("alpha", "alpha_low", "alpha_high")
_DIFFUSIVITY = ("diffusivity", "diffusivity_low", "diffusivity_high")
_QUALITY = ("log_likelihood", "p")


def assess(
    fpt: ArrayLike,
    absorbed: ArrayLike | None = None,
    dt: float | None = None,
    entry: ArrayLike | None = None,
    *,
    cut_off: float | None = None,
    geometry: Mapping[str, Any] | None = None,
    dead_time: float = 0.0,
    delay: float = 0.0,
) -> "Assessment":
    """Find whether a compounded walk or a Lévy flight made these times, and with which α.

    Parameters
    ----------
    fpt, absorbed, dt, entry, cut_off
        The first-passage times and how they were observed, as `fit_tail` takes them.
    geometry : dict, optional
        The start ``x0``, with any of ``length``, ``left``, ``right``, ``potential`` and ``beta``,
        as `Model` takes them. Without it a half-line with no force is assumed, and no α is given
        if a box fits as well.
    dead_time : float, optional
        The detector misses every arrival up to this recorded time.
    delay : float, optional
        The detector records every arrival this much too late.

    Returns
    -------
    Assessment
        The fits and their conclusion. Print it for the answer in words.

    Examples
    --------
    >>> from fptsweep import Model, simulate
    >>> box = {"x0": 1, "length": 3, "right": "reflecting"}
    >>> times = simulate(Model(alpha=0.6, **box), 1000).fpt
    >>> found = assess(times, geometry=box)
    >>> found.alpha_low < 0.6 < found.alpha_high
    True

    The same times give no α on the half-line.

    >>> found = assess(times)
    >>> found.alpha, "box" in found.as_good
    (nan, True)
    """
    passages, dt, cut_off = checked_arguments(fpt, absorbed, dt, entry, cut_off)
    with located("geometry"), argument_names():
        stated = Geometry.of(geometry)
    dead_time = time_span("dead_time", dead_time or 0, zero=True)
    delay = time_span("delay", delay or 0, zero=True)
    with argument_names():
        found = Assessment.of(Measurements(passages), dt, cut_off, stated, dead_time, delay)
    notes, warnings = ([*map(with_argument_names, x)] for x in (found.notes, found.warnings))
    return replace(found, notes=notes, warnings=warnings, from_python=True)


@dataclass(frozen=True, repr=False)
class Assessment(Comparison):
    """What `assess` or ``fptsweep fit`` found in a sample of first-passage times.

    Attributes
    ----------
    preferred : str
        "compounded", "levy", "either", "neither" or "too few events".
    strength : str or None
        "moderately", "strongly" or "decisively", or None if another law does as well.
    alpha, alpha_low, alpha_high : float
        α and its 95% interval. They are NaN if neither law is accepted.
    geometry : Geometry
        The start, walls and force that were stated or assumed. Print it for a description.
    laws : dict
        For each process: `alpha` and `diffusivity` with their ``_low`` and ``_high``, `time_scale`,
        `log_likelihood` and `p`. The diffusivity is NaN unless the geometry was stated.
    rivals : dict
        For each alternative law: `shape`, `scale`, `log_likelihood` and `p`.
    as_good : list of str
        The alternative laws that fit as well as the likelier process, or better.
    tail : TailFit
        The power law in the tail, which assumes no process and no geometry.
    conclusion : str
        The answer in words.
    notes, warnings : list of str
        How the data were read, and what should be checked.

    Examples
    --------
    >>> from fptsweep import Model, simulate
    >>> found = assess(simulate(Model(alpha=0.5, x0=1), 5000).fpt)
    >>> found.preferred, found.strength, round(found.alpha, 1)
    ('compounded', 'decisively', 0.5)
    >>> print(found.geometry)
    a half-line with one absorbing wall, no force, and the same start for all particles
    """

    from_python: bool = False  # whether messages name arguments, in place of the command's flags

    @classmethod
    def of(
        cls,
        data: Measurements,
        dt: float | None = None,
        cut_off: float | None = None,
        geometry: Geometry | None = None,
        dead_time: float = 0.0,
        delay: float = 0.0,
    ) -> "Assessment":
        """Fit times that have already been read. The geometry is by default that of their file."""
        geometry = geometry or Geometry.of(data.geometry)
        passages, end, detector_notes = without_detector(data.passages, cut_off, dead_time, delay)
        censoring = _censoring(replace(data, passages=passages), dt, end)
        particles, abrupt_beginning = censoring.particles, None
        if data.dt is None and not particles.entry.any() and begins_abruptly(particles):
            earliest = particles.clock[particles.absorbed].min() * particles.unit
            abrupt_beginning = float(earliest + delay)
        censoring, fits = (censoring, None) if data.no_law_reason else fit_laws(censoring, geometry)
        censoring, tail = fit_observed_tail(censoring)
        # In a box or a well every law has an exponential tail, so an exponential is no rival there.
        exponential = bool(
            fits and geometry.free_half_line and fits.exponential_fits_as_well(censoring)
        )
        warnings = [*data.warnings, *censoring.warnings]
        warnings += _geometry_warnings(geometry, data, censoring, fits)
        if abrupt_beginning:
            warnings.append(wording.abrupt_beginning(abrupt_beginning))
        return cls(
            data,
            censoring,
            geometry,
            tail,
            fits,
            exponential,
            abrupt_beginning,
            cut_off,
            dead_time,
            delay,
            [*data.notes, *detector_notes, *censoring.notes],
            warnings,
        )

    @property
    def conclusion(self) -> str:
        """The answer in a few sentences."""
        return self._for_the_caller(wording.conclusion(self))

    def as_json(self) -> dict[str, Any]:
        """Everything that ``fptsweep fit --json`` prints, with None for a number that is NaN.

        Examples
        --------
        >>> assess([1.0, 2.5, 0.3]).as_json()["preferred"]
        'too few events'
        """
        tail = self.tail
        content = {
            **_fields(self, "particles", "absorbed", "dt", "cut_off", "dead_time", "delay"),
            "conditioned_on": self.conditioned_on,
            **{f"{role}_column": self.data.columns.get(role) for role in ROLES},
            "unused_columns": list(self.data.unused_columns),
            "geometry": {"stated": self.geometry.stated, **self.geometry.keys},
            "exponent": tail.exponent,
            "exponent_low": tail.low,
            "exponent_high": tail.high,
            "t_min": tail.t_min,
            "n_tail": tail.n_tail,
            "fit_status": tail.status,
            **_fields(self, "preferred", "strength"),
            "log_likelihood_ratio": self.evidence,
            **_fields(self, *_ALPHA),
            "laws": {
                process: _fields(fit, *_ALPHA, "time_scale", *_DIFFUSIVITY, *_QUALITY)
                for process, fit in self.laws.items()
            },
            "rivals": {
                name: _fields(fit, "shape", "scale", *_QUALITY) for name, fit in self.rivals.items()
            },
            **_fields(self, "as_good", "conclusion"),
            "notes": [*self.notes, *self.warnings],
            "warnings": self.warnings,
        }
        return {key: _plain(value) for key, value in content.items()}

    def __repr__(self) -> str:
        return self._for_the_caller(wording.answer(self))

    def _for_the_caller(self, text: str) -> str:
        return with_argument_names(text) if self.from_python else text


def _censoring(data: Measurements, dt: float | None, cut_off: float | None) -> Censoring:
    """Work out how the observation ended. fptsweep's own samples bring a tick and list everyone."""
    overruled = dt is not None and data.dt is not None and not math.isclose(dt, data.dt)
    if data.dt is not None and not overruled and cut_off is None:
        return Censoring(
            Particles.of(data.passages, data.dt), math.inf, survivors_listed=True, certain=True
        )
    censoring = infer_censoring(data.passages, data.dt if dt is None else dt, cut_off)
    warnings = []
    if overruled:
        warnings.append(f"--dt {dt:g} is used in place of the file's own tick, {data.dt:g}.")
    if cut_off is not None:
        censoring = censoring.with_empty_rows(data.empty_rows)
    elif data.empty_rows and not censoring.survivors_listed:
        warnings.append("If the empty rows stand for particles that never came, give --cut-off.")
    return replace(censoring, warnings=(*warnings, *censoring.warnings))


def _geometry_warnings(
    geometry: Geometry, data: Measurements, censoring: Censoring, fits: LawFits | None
) -> list[str]:
    if not (fits and geometry.stated):
        return []
    warnings = []
    if fits.data.rows.dt and not geometry.free_half_line:
        warnings.append(
            "In this geometry only the continuum laws are fitted, as if the motion were continuous "
            "and seen in frames. If the process itself moves in ticks, alpha is biased."
        )
    box = fits.box if fits.box.log_likelihood >= fits.reference.log_likelihood + STRONG else None
    if geometry.free_half_line and geometry != Geometry.of(data.geometry):
        box = fits.competing_box(censoring)
    if box and box.fits:
        warnings.append(
            f"A box with no force fits as well as the stated geometry, or better. "
            f"{wording.box_size(box)} Check {GEOMETRY_FLAGS}."
        )
    return warnings


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: _plain(getattr(source, name)) for name in names}


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
