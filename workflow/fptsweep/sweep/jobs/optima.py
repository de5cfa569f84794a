"""The table `optima`: the least exact mean along each line of a sweep's figures of the mean."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model import FIELDS, KEYS, Model
from fptsweep.model.keys import numeric_keys
from fptsweep.sampling.cost import cost_of
from fptsweep.sweep.config.parameters import written_in
from fptsweep.sweep.config.study import Row, Sweep

_RESULTS = {
    "key": "string",
    "best": float,
    "mean_theory": float,
    "at_end": bool,
    "low": float,
    "high": float,
    "status": "string",
}
_RESETS = ["reset_rate", "reset_period"]  # they share one axis in a figure
_SCAN, _REFINING = 9, 12  # the values on a line before it is refined, and the laws that this takes
_MOST_SECONDS = 60.0  # for the laws of one sweep, as `cost_of` estimates them


@dataclass(frozen=True)
class Line:
    """Rows that differ in one key or parameter alone. `means` has the exact mean at each value."""

    key: str
    row: Row  # the first of them
    means: dict[float, float]

    def model_at(self, x: float) -> Model:
        numbers = dict(self.row.parameters)
        if self.key not in numbers:
            change: dict[str, Any] = {self.key: x}
            return replace(self.row.point.model, **change)
        assert self.row.formula
        potential = written_in(self.row.formula, numbers | {self.key: x})
        return replace(self.row.point.model, potential=potential)


def optima(sweeps: Sequence[Sweep], summary: pd.DataFrame) -> pd.DataFrame:
    """A row has the summary's columns for the keys of its model, with the best value put in."""
    cells = []
    for sweep in sweeps:
        own = summary[summary.sweep == sweep.name]
        seconds = _MOST_SECONDS
        for line in _lines(sweep, own.mean_theory.tolist()):
            laws = _REFINING + max(_SCAN - len(line.means), 0)
            seconds -= laws * cost_of(line.row.point, sampled=False).law_seconds
            found = _least(line, refine=seconds >= 0)
            row = own.iloc[sweep.rows.index(line.row)]
            cells.append(found | row[: summary.columns.get_loc("t_max")].to_dict())
            cells[-1][line.key] = found["best"]
            if line.key in sweep.parameters:
                cells[-1]["potential"] = line.model_at(found["best"]).potential
    settings = summary.dtypes[: summary.columns.get_loc("t_max")].to_dict()
    types = {"sweep": settings["sweep"]} | _RESULTS | settings
    return pd.DataFrame(cells, columns=list(types)).astype(types)


def _settings(row: Row) -> dict[str, Any]:
    """What sets a row's mean. A parameter goes before a key of its name."""
    keys = {name: getattr(row.point.model, name) for name in FIELDS if name != "sampler"}
    return keys | {"potential": row.formula or keys["potential"]} | dict(row.parameters)


def _lines(sweep: Sweep, means: list[float]) -> Iterator[Line]:
    """The axes are the numeric key with the most values, α, and those of the sweep's `plots`.

    The time step is a matter of the method, so no best value is sought for it.
    """
    if not any(map(math.isfinite, means)):
        return
    settings = [_settings(row) for row in sweep.rows]
    numeric = [*sweep.parameters, *numeric_keys()]
    broadest = min(
        numeric,
        key=lambda key: (
            -len({own.get(key) for own in settings} - {None}),
            -math.inf if key in sweep.parameters else KEYS[key].axis_order,
        ),
    )
    asked = [plot.x for plot in sweep.plots if plot.y in ("mean", "mean_theory")]
    asked += _RESETS * (broadest in _RESETS)
    for key in dict.fromkeys(
        key for key in (broadest, *asked, "alpha") if key in numeric and key != "dt"
    ):
        alike = defaultdict(list)
        for row, own, mean in zip(sweep.rows, settings, means, strict=True):
            if own.get(key) is not None and not math.isnan(mean):
                alike[tuple((own | {key: None}).items())].append((row, own[key], mean))
        for members in alike.values():
            line = Line(key, members[0][0], {x: mean for _, x, mean in members})
            fewest = 2 if key in (broadest, *asked) else _SCAN // 2
            if len(line.means) >= fewest and min(line.means.values()) < math.inf:
                yield line


def _least(line: Line, *, refine: bool) -> dict[str, Any]:
    # Most studies have no such line, and their run need not load the laws.
    from fptsweep.theory.optimum import lattice_sites, least_mean, spacing

    low, high = min(line.means), max(line.means)
    mean, best = min((mean, x) for x, mean in line.means.items())
    status = "This is the best of the swept values, since "
    if len({lattice_sites(line.model_at(x)) for x in line.means}) > 1:
        status += "the mean jumps between them, wherever the start or a wall moves to another site."
    elif not refine:
        status += "the sweep has too many slow laws to solve more. The function `optimum` can."
    else:
        is_key = line.key not in dict(line.row.parameters)
        step = spacing(line.row.point.model, line.key) if is_key else 0.0
        try:
            best, mean = least_mean(line.model_at, line.key, low, high, step, _SCAN, line.means)
            status = "ok"
        except InputError as error:
            status += str(error)
    results = line.key, best, mean, best in (low, high), low, high, status
    return dict(zip(_RESULTS, results, strict=True))
