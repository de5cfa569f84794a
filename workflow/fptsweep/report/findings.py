"""The tables in a few sentences, with any disagreement first."""

import pandas as pd

from fptsweep.figures.labels import describe
from fptsweep.figures.style import LOOKS
from fptsweep.model import DEFAULTS, FLIGHT, WALK
from fptsweep.statistics.across import largest_counts
from fptsweep.statistics.verdict import AGREES, DISAGREES, INCONCLUSIVE
from fptsweep.text import counted

_MOST_NAMED = 5


def settings(row: pd.Series) -> str:
    """The parameters that are not at their defaults, other than α, x0 and Δt."""
    names = [
        n
        for n in DEFAULTS
        if n not in ("process", "dt") and pd.notna(row[n]) and row[n] != DEFAULTS[n]
    ]
    return describe(row, names)


def alarms(summary: pd.DataFrame, claims: pd.DataFrame | None) -> list[str]:
    wrong, lines = summary[summary.verdict == DISAGREES], []
    if len(wrong):
        lines.append(
            f"The simulation disagrees with the theory in {len(wrong):,} of {counted(len(summary), 'row')}."
        )
    for _, row in wrong.head(_MOST_NAMED).iterrows():
        where = ", ".join(filter(None, [describe(row, ["alpha", "x0", "dt"]), settings(row)]))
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


def findings(summary: pd.DataFrame, pairs: pd.DataFrame, claims: pd.DataFrame | None) -> list[str]:
    points = (
        largest_counts(summary).sort_values("particles").drop_duplicates("samples", keep="last")
    )
    verdicts = summary.verdict.value_counts()
    lines = [
        f"The study has {counted(len(points), 'point')} and {counted(points.particles.sum(), 'particle')}. "
        f"Of its {counted(len(summary), 'row')}, the theory agrees with {verdicts.get(AGREES, 0):,} and "
        f"disagrees with {verdicts.get(DISAGREES, 0):,}. Inconclusive: {verdicts.get(INCONCLUSIVE, 0):,}."
    ]
    for rows, column, fitted, theory in (
        (points[points.process == WALK], "exponent", "The walk's tail exponent", "1 + 1/(2α)"),
        (points[points.process == FLIGHT], "exponent", "The flight's tail exponent", "3/2"),
        (points, "decay_rate", "The decay rate", "the exact rate"),
    ):
        lines += _fit_sentence(rows[rows[f"{column}_theory"].notna()], column, fitted, theory)
    largest = pairs[pairs.particles == pairs.groupby("walk_samples").particles.transform("max")]
    apart = largest[largest.alpha < 1].distinguishable.dropna()
    if len(apart):
        lines.append(
            f"The data tell the walk's exponent from the flight's in {apart.sum():,} of "
            f"{counted(len(apart), 'matching pair')} with α below 1."
        )
    if points.continuum_gap.notna().any():
        lines.append(
            f"A lattice's survival is up to {points.continuum_gap.max():.2g} from the continuum's, "
            f"or {points.continuum_gap_lattice.max():.2g} once the rounding to sites is taken out. "
            "That is the time step, not noise: verdicts use each lattice's own law."
        )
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
