"""The error of the time step in a row of the summary: its columns, and the warning in `reason`."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import Model
from fptsweep.model.point import Point
from fptsweep.theory.discretisation import (
    continuum_gap,
    continuum_limit,
    continuum_of,
    starts_on_the_wall,
)
from fptsweep.theory.flight.ball import escape_in_the_limit
from fptsweep.theory.law import Law

EXACT, ESTIMATED, UNKNOWN = "exact", "estimated", "unknown"
# A measured difference has noise of its own, which passes twice the 95% bound once in 1,000 rows.
_MEASURED_NOISE = 2


def _absorbed_by_wall(law: Law, end: float) -> np.ndarray:
    return law.splitting_probabilities - law.survival_by_wall(np.array([end]))[:, 0]


# The quantities whose limits a row shows, from a law and the end of the run on the law's clock.
# A warning quotes the last of those that have moved.
_LIMITS: dict[str, Callable[[Law, float], float]] = {
    "absorbed_fraction": lambda law, end: _absorbed_by_wall(law, end).sum(),
    "left_share": lambda law, end: _absorbed_by_wall(law, end)[0],
    "escaped_share": lambda law, end: law.escaped_share() if law.tail.escapes else math.nan,
    "decay_rate": lambda law, end: law.decay_rate,
    "mean": lambda law, end: law.mean(),
}
_SHARES = ("absorbed_fraction", "left_share", "escaped_share")  # which must not pass 1


def time_step_cells(point: Point, *, has_law: bool) -> dict[str, Any]:
    """The cells that compare a stepped point with its limit. Those with no meaning are left out."""
    model = point.model
    if not model.dt or starts_on_the_wall(model):
        return {}
    ticks = point.ticks
    cells: dict[str, Any] = {"continuum_status": UNKNOWN}
    if model.on_lattice:
        cells["continuum_gap_lattice"] = continuum_gap(model, ticks, at_sites=True)
    if not (limit := continuum_limit(model, ticks)):
        return cells | {"escaped_share_continuum": escape_in_the_limit(model)}
    cells["continuum_status"] = ESTIMATED if limit.refinement else EXACT
    if has_law:
        cells["continuum_gap"] = continuum_gap(model, ticks)

    def limit_of(name: str) -> float:
        with suppress(InputError):
            value = float(limit.value(lambda law, tick: _LIMITS[name](law, ticks * tick)))
            return min(value, 1.0) if name in _SHARES else value
        return math.nan

    names = [name for name in _LIMITS if name != "left_share" or all(model.exits)]
    limits = {f"{name}_continuum": limit_of(name) for name in names}
    return cells | {column: value for column, value in limits.items() if math.isfinite(value)}


def time_step_notes(model: Model, row: Mapping[str, Any], particles: int) -> list[str]:
    """Sentences for `reason`: a warning if the time step moves a result by more than its noise.

    The noise of an estimate is the half-width of its 95% interval. For S that is 1/√N at most. A
    row of theory alone has no noise to compare with, so it always states its gap.
    """
    if not model.dt or starts_on_the_wall(model):
        return []
    gap, noise = row["continuum_gap"], 1 / math.sqrt(particles) if particles else 0.0
    about = "about " if row["continuum_status"] == ESTIMATED else ""
    if math.isnan(gap):  # without a stepped law, only the samples can show the gap
        gap, noise, about = row["measured_gap"], _MEASURED_NOISE * noise, "about "
    if math.isnan(gap) and (escaped := row["escaped_share_continuum"]) >= 0:
        return [
            f"As dt goes to 0 and t_max grows, the share that arrives tends to {1 - escaped:.4g}."
        ]
    if math.isnan(gap):
        return ["The error of the time step is not known here. Try a smaller dt, and compare."]
    shifts = [sentence for name in _LIMITS if (sentence := _shift(row, name, particles))]
    facts = shifts[-1:]
    if gap > noise:
        facts.insert(0, f"The survival is up to {about}{gap:.2g} from its continuum limit.")
    if not particles or not facts:
        return facts
    cause = "time step and the cut-off move" if _has_cutoff(model) else "time step moves"
    return [f"Warning: the {cause} the result by more than the noise.", *facts, _cure(model)]


def _has_cutoff(model: Model) -> bool:
    """Whether a cut-off shortens the walk's ticks. At α = 1 every tick is one step anyway."""
    return model.step_cutoff is not None and model.alpha < 1


def _shift(row: Mapping[str, Any], name: str, particles: int) -> str:
    """A sentence with a quantity and its limit, if they are further apart than the noise."""
    stepped, limit = row[f"{name}_theory"], row[f"{name}_continuum"]
    noise = (row[f"{name}_high"] - row[f"{name}_low"]) / 2 if particles else 1e-5 * stepped
    if math.isnan(stepped):
        stepped, noise = row[name], _MEASURED_NOISE * noise
    if not abs(stepped - limit) > noise:
        return ""
    digits = max(3, 2 + math.floor(math.log10(max(stepped, limit) / abs(stepped - limit))))
    about = "about " if row["continuum_status"] == ESTIMATED else ""
    return (
        f"`{name}` is {stepped:.{digits}g} at this dt, "
        f"and {about}{limit:.{digits}g} in the continuum limit."
    )


def _cure(model: Model) -> str:
    if _has_cutoff(model):
        return "To approach the limit, raise `step_cutoff` as you lower dt."
    try:
        continuum_of(model)
    except InputError:
        return "Lower dt to approach the limit."
    return "Lower dt, or use `dt: 0` for the limit itself."
