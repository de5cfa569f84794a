"""The results in a row of the summary, each declared once and in the order of their columns.

The tables, the figures' labels and exact lines, and the manual's table of columns follow from here.
A config is checked against these names before any job, so nothing heavy is imported.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fptsweep.statistics.summary.estimates import Estimate
    from fptsweep.statistics.summary.point_estimates import PointEstimates
    from fptsweep.statistics.summary.theory_values import TheoryValues

NUMBER, COUNT, TEXT = "float64", "Int64", "string"


@dataclass(frozen=True)
class Quantity:
    meaning: str  # its line in the manual
    noun: str = ""  # what a label calls it, if not by its name
    tex: str = ""
    type: str = NUMBER
    interval: bool = False  # whether it has the columns `_low` and `_high`
    exact: "Callable[[TheoryValues], float] | None" = None  # gives the column `_theory`
    estimate: "Callable[[PointEstimates], Estimate] | None" = None  # unless a tail fit gives it
    by_end_time: bool = False  # whether the exact value depends on t_max

    @property
    def suffixes(self) -> tuple[str, ...]:
        if self.exact:
            return "", "_low", "_high", "_theory"
        return ("", "_low", "_high") if self.interval else ("",)


def _mean_at(wall: int, side: str) -> Quantity:
    return Quantity(
        f"The mean time of the particles that arrive at the {side} wall, if the others can reach "
        "a second wall or die.",
        f"mean time to the {side} wall",
        rf"\langle T \rangle_\mathrm{{{side}}}",
        exact=lambda theory: (
            theory.law.mean_by_wall()[wall] if theory.has_mean_at(wall) else math.nan
        ),
        estimate=lambda sample: sample.mean_at(wall),
    )


QUANTITIES = {
    "x0_lattice": Quantity(
        "The start of a lattice walk, which is x0 rounded up to a site.", "start on the lattice"
    ),
    "length_lattice": Quantity(
        "The second wall, rounded in the same way.", "length on the lattice"
    ),
    "absorbed_fraction": Quantity(
        "The share of the particles that arrived by `t_max`.",
        "share absorbed",
        exact=lambda theory: theory.arrived.sum(),
        estimate=lambda sample: sample.share(sample.histogram.absorbed),
        by_end_time=True,
    ),
    "exponent": Quantity(
        "The exponent e of a power-law tail, in which the density falls as t^(−e).",
        "exponent of the density's tail",
        exact=lambda theory: theory.tail.exponent,
    ),
    "exponent_sparre_andersen": Quantity(
        "3/2, the exponent of every symmetric flight on the free half-line."
    ),
    "t_min": Quantity(
        "The time from which the tail was fitted.", "threshold of the fit", r"t_\mathrm{min}"
    ),
    "n_tail": Quantity(
        "The number of arrivals after `t_min`.", "number of events in the fit", type=COUNT
    ),
    "fit_status": Quantity("`ok`, or why there is no `exponent`.", type=TEXT),
    "exponent_blind": Quantity(
        "The fitted exponent, even where the theory withholds it as too early.", interval=True
    ),
    "decay_rate": Quantity(
        "The rate of an exponential tail, in which the survival falls as exp(−rate t).",
        "decay rate",
        exact=lambda theory: theory.law.decay_rate,
    ),
    "decay_status": Quantity("`ok`, or why there is no `decay_rate`.", type=TEXT),
    "decay_rate_blind": Quantity(
        "The fitted rate, even where the theory withholds it as too early.", interval=True
    ),
    "left_share": Quantity(
        "The splitting probability: the share that arrived at the left wall by `t_max`.",
        "share absorbed on the left",
        exact=lambda theory: theory.arrived[0],
        estimate=lambda sample: sample.share(sample.histogram.by_wall[0].sum()),
        by_end_time=True,
    ),
    "right_share": Quantity(
        "The share that arrived at the right wall by `t_max`, if that wall absorbs.",
        "share absorbed on the right",
        exact=lambda theory: theory.arrived[1] if theory.model.exits[1] else math.nan,
        estimate=lambda sample: sample.right_share,
        by_end_time=True,
    ),
    "escaped_share": Quantity(
        "The share that never arrives, because it is carried off, wanders off or dies.",
        "share that never arrives",
        exact=lambda theory: theory.law.escaped_share() if theory.tail.escapes else math.nan,
        estimate=lambda sample: sample.escaped_share,
    ),
    "median": Quantity(
        "The time by which half of the particles have arrived.",
        "median first-passage time",
        exact=lambda theory: theory.median,
        estimate=lambda sample: sample.median,
    ),
    "capped_mean": Quantity(
        "The mean of min(T, `mean_cap`), or restricted mean, which is finite for every law.",
        "capped mean",
        r"\langle \min(T, c) \rangle",
        exact=lambda theory: theory.capped_mean,
        estimate=lambda sample: sample.capped_mean,
        by_end_time=True,
    ),
    "mean_cap": Quantity("The cap of `capped_mean`: 16 to 32 medians, or else `t_max`."),
    "mean": Quantity(
        "The mean first-passage time.",
        "mean first-passage time",
        r"\langle T \rangle",
        exact=lambda theory: theory.mean,
        estimate=lambda sample: sample.mean,
    ),
    "mean_status": Quantity("`ok`, or why the mean has no value or no interval.", type=TEXT),
    "left_mean": _mean_at(0, "left"),
    "right_mean": _mean_at(1, "right"),
    "gof_p": Quantity(
        "The p-value of a test of all the samples against the exact law.", "goodness of fit", "p"
    ),
    "detectable_gap": Quantity(
        "The error in the survival that this test would catch nine times in ten."
    ),
    "sampling_error": Quantity(
        "The greatest difference between the measured and the exact survival.",
        "greatest error of the survival",
    ),
    "sampling_error_scatter": Quantity("How much ln `sampling_error` varies between seeds."),
    "continuum_gap": Quantity(
        "The time step's error: the greatest difference between the exact survival and its limit "
        "as `dt` goes to 0.",
        "exact gap to the continuum",
    ),
    "continuum_gap_lattice": Quantity(
        "The same, with the limit taken at `x0_lattice` and `length_lattice`."
    ),
    "continuum_status": Quantity(
        "How that limit was found: `exact`, `estimated` from a finer `dt`, or `unknown`.", type=TEXT
    ),
    **{
        f"{name}_continuum": Quantity(f"The limit of `{name}_theory` as `dt` goes to 0.")
        for name in ("absorbed_fraction", "left_share", "escaped_share", "decay_rate", "mean")
    },
    "measured_gap": Quantity(
        "The greatest difference between the measured survival and that limit.",
        "measured gap to the continuum",
    ),
    "verdict": Quantity("`agrees`, `disagrees` or `inconclusive`.", type=TEXT),
    "reason": Quantity("Why the verdict is what it is, and any warning about the row.", type=TEXT),
}
