"""The tables in a few sentences, with any disagreement first."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from fptsweep.figures.toolkit.labels import (
    describe,
    is_set,
    parameter_column,
    parameters_of,
    source_of_gap,
)
from fptsweep.figures.toolkit.looks import LOOKS, has_usual_exponent, look_of
from fptsweep.model import DEFAULTS, FLIGHT
from fptsweep.statistics.summary.convergence import largest_counts
from fptsweep.statistics.summary.empty_tables import empty_table_reasons
from fptsweep.statistics.summary.verdict import AGREES, DISAGREES, INCONCLUSIVE
from fptsweep.text import counted

_MOST_NAMED = 5


def settings(row: Any, parameters: Sequence[str]) -> str:
    """The keys that are not at their defaults, other than the process, α, x0 and Δt."""
    cells = {parameter_column(k) if k in parameters else k: cell for k, cell in dict(row).items()}
    if parameters and pd.notna(cells["formula"]):
        cells["potential"] = cells["formula"]
    names = [name for name in DEFAULTS if name in cells and name not in ("process", "dt")]
    names += map(parameter_column, parameters)
    return describe(cells, [name for name in names if is_set(cells, name)])


def alarms(summary: pd.DataFrame, claims: pd.DataFrame | None) -> list[str]:
    wrong, lines = summary[summary.verdict.isin([DISAGREES])], []
    judged, parameters = summary.verdict.count(), parameters_of(summary)
    if len(wrong):
        lines.append(
            f"The simulation disagrees with the theory in {len(wrong):,} of {counted(judged, 'row')}."
        )
    for _, row in wrong.head(_MOST_NAMED).iterrows():
        where = ", ".join(
            filter(None, [describe(row, ["alpha", "x0", "dt"]), settings(row, parameters)])
        )
        lines.append(
            f"{row.sweep}: the {LOOKS[row.process].name} at {where}, "
            f"{row.particles:,} particles. {row.reason}"
        )
    if claims is not None:
        lines += [
            f"A claim of the paper was not confirmed: {text}"
            for text in claims.claim[~claims.holds]
        ]
    return lines


def _counts(summary: pd.DataFrame, points: pd.DataFrame) -> list[str]:
    verdicts, alone = summary.verdict.value_counts(), int((summary.particles == 0).sum())
    size = f"The study has {counted(len(points), 'point')}"
    if alone == len(summary):
        return [f"{size}, with the theory alone: nothing was simulated, so there is no verdict."]
    rows = counted(len(summary) - alone, "simulated row" if alone else "row")
    lines = [
        f"{size} and {counted(points.particles.sum(), 'particle')}. Of its {rows}, the theory "
        f"agrees with {verdicts.get(AGREES, 0):,} and disagrees with "
        f"{verdicts.get(DISAGREES, 0):,}. Inconclusive: {verdicts.get(INCONCLUSIVE, 0):,}."
        + f" The theory alone, with no verdict: {counted(alone, 'row')}."
        * bool(alone)
    ]
    if INCONCLUSIVE in verdicts:
        lines.append(
            "An inconclusive row neither confirms the theory nor contradicts it. Its reason, in "
            "the table, says what would settle it."
        )
    return lines


def _contrasts(pairs: pd.DataFrame) -> Iterator[str]:
    largest = pairs[pairs.particles == pairs.groupby("walk_samples").particles.transform("max")]
    for column, rows in largest[largest.alpha < 1].groupby("compared"):
        if len(apart := rows.distinguishable.dropna()):
            yield (
                f"The data tell the walk's {str(column).replace('_', ' ')} from the flight's in "
                f"{apart.sum():,} of {counted(len(apart), 'matching pair')} with α below 1."
            )


def findings(summary: pd.DataFrame, pairs: pd.DataFrame, claims: pd.DataFrame | None) -> list[str]:
    points = (
        largest_counts(summary).sort_values("particles").drop_duplicates("samples", keep="last")
    )
    lines, simulated = _counts(summary, points), points[points.particles > 0]
    tails = simulated[simulated.exponent_theory.notna()]
    tails = tails.assign(_look=[look_of(row) for row in tails.itertuples()])
    usual = has_usual_exponent(tails)
    for name, look in LOOKS.items():
        rows = tails[usual & (tails["_look"] == name)]
        lines += _fit_sentence(
            rows, "exponent", f"The tail exponent of the {look.name}", look.formula
        )
    changed = "A tail exponent that differs from the free half-line's"
    lines += _fit_sentence(tails[~usual], "exponent", changed, "its exact value")
    rates = simulated[simulated.decay_rate_theory.notna()]
    lines += _fit_sentence(rates, "decay_rate", "The decay rate", "the exact rate")
    lines += _contrasts(pairs)
    if len(lattices := points.dropna(subset=["continuum_gap", "continuum_gap_lattice"])):
        lines.append(
            f"A lattice's survival is up to {lattices.continuum_gap.max():.2g} from the continuum's, "
            f"or {lattices.continuum_gap_lattice.max():.2g} once the rounding to sites is taken out. "
            "That is the time step, not noise: verdicts use each lattice's own law."
        )
    stepped = points[(points.process == FLIGHT) & points.continuum_gap.notna()]
    if len(stepped):
        lines.append(
            f"A stepped flight's survival is up to {stepped.continuum_gap.max():.2g} from its limit "
            f"Δt → 0 ({source_of_gap(stepped)}). Verdicts use the law at each row's own Δt."
        )
    lines += empty_table_reasons(summary, parameters_of(summary))
    if claims is not None:
        lines.append(
            f"Of {len(claims)} checks of the paper's claims, {claims.holds.sum()} hold, "
            f"{(claims.holds & claims.misprint.notna()).sum()} of them once a misprint is corrected."
        )
    return lines


def _fit_sentence(rows: pd.DataFrame, column: str, fitted: str, theory: str) -> list[str]:
    if rows.empty:
        return []
    good, exact = rows[column].notna(), rows[f"{column}_theory"]
    if not good.any():
        return [f"{fitted} could not be fitted: the table gives the reason for each point."]
    error = ((rows[column] / exact - 1) ** 2).mean() ** 0.5
    covered = exact.between(rows[f"{column}_low"], rows[f"{column}_high"]).sum()
    return [
        f"{fitted} was fitted at {good.sum():,} of {counted(len(rows), 'point')}. It is {error:.1%} "
        f"(rms) from {theory}, which lies inside the 95% interval at {covered:,} of them."
    ]
