"""The tables in a few sentences, with any disagreement first."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from fptsweep.figures.toolkit.labels import (
    clause,
    describe,
    is_set,
    noun,
    parameter_column,
    source_of_gap,
)
from fptsweep.figures.toolkit.looks import LOOKS, has_usual_exponent, look_of
from fptsweep.model import DEFAULTS, FLIGHT
from fptsweep.statistics.summary.convergence import largest_counts
from fptsweep.statistics.summary.empty_tables import empty_table_reasons
from fptsweep.statistics.summary.verdict import AGREES, DISAGREES, INCONCLUSIVE
from fptsweep.sweep.storage.results import parameters_of
from fptsweep.text import counted

_MOST_NAMED, _MOST_OPTIMA = 5, 8


def _name(row: Any, parameters: Sequence[str]) -> str:
    """A row's process, with its α, x0 and Δt and the other keys that are not at their defaults."""
    cells = {parameter_column(k) if k in parameters else k: cell for k, cell in dict(row).items()}
    if parameters and pd.notna(cells["formula"]):
        cells["potential"] = cells["formula"]
    names = [name for name in DEFAULTS if name in cells and name not in ("process", "dt")]
    names += map(parameter_column, parameters)
    shown = [name for name in ("alpha", "x0", "dt") if pd.notna(cells[name])]
    shown += [name for name in names if is_set(cells, name)]
    return f"the {LOOKS[cells['process']].name} at {describe(cells, shown)}"


def alarms(summary: pd.DataFrame, claims: pd.DataFrame | None) -> list[str]:
    """The sentences about rows that disagree with the theory, and claims that do not hold."""
    wrong, lines = summary[summary.verdict.isin([DISAGREES])], []
    judged, parameters = summary.verdict.count(), parameters_of(summary)
    if len(wrong):
        lines.append(
            f"The simulation disagrees with the theory in {len(wrong):,} of {counted(judged, 'row')}."
        )
    for _, row in wrong.head(_MOST_NAMED).iterrows():
        lines.append(
            f"{row.sweep}: {_name(row, parameters)}, {row.particles:,} particles. {row.reason}"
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


def _optima(optima: pd.DataFrame, parameters: Sequence[str]) -> Iterator[str]:
    inside = optima[~optima.at_end]
    for _, row in inside.head(_MOST_OPTIMA).iterrows():
        key = parameter_column(row["key"]) if row["key"] in parameters else row["key"]
        others = row.copy()
        others[row["key"]] = None
        yield (
            f"{row.sweep}: the mean of {_name(others, parameters)}, is least at "
            f"{clause(key, float(f'{row.best:.4g}'))}, where it is {row.mean_theory:.4g}."
            + f" {row.status}"
            * (row.status != "ok")
        )
    if len(inside) > _MOST_OPTIMA:
        yield f"tables/optima has {len(inside) - _MOST_OPTIMA:,} more of these."


def _without_exponent(points: pd.DataFrame) -> Iterator[str]:
    """A reader who looks for an exponent is told why these tails have neither that nor a rate."""
    statuses = points.fit_status[points.decay_rate_theory.isna()].dropna().value_counts(sort=False)
    for status, count in statuses.items():
        if cause := str(status).partition("not a power law: ")[2]:
            yield f"No exponent was fitted at {counted(count, 'point')}, since {cause}."


def findings(
    summary: pd.DataFrame, pairs: pd.DataFrame, optima: pd.DataFrame, claims: pd.DataFrame | None
) -> list[str]:
    """The report's first paragraphs. `pairs` is the table `walk_against_flight`."""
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
    changed = "Where the dimension, a cut-off or many searchers change the tail exponent, it"
    lines += _fit_sentence(tails[~usual], "exponent", changed, "its exact value")
    rates = simulated[simulated.decay_rate_theory.notna()]
    lines += _fit_sentence(rates, "decay_rate", "The decay rate", "the exact rate")
    lines += _without_exponent(simulated)
    for column in ("mean", "escaped_share"):
        rows = simulated.dropna(subset=[f"{column}_theory", f"{column}_low"])
        lines += _fit_sentence(rows, column, f"The {noun(column)}", "its exact value", "measured")
    lines += _optima(optima, parameters_of(summary))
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


def _fit_sentence(
    rows: pd.DataFrame, column: str, subject: str, theory: str, verb: str = "fitted"
) -> list[str]:
    """How close one estimate comes to its exact value."""
    if rows.empty:
        return []
    good, exact = rows[column].notna(), rows[f"{column}_theory"]
    if not good.any():
        return [f"{subject} could not be {verb}: the table gives the reason for each point."]
    error = ((rows[column] / exact - 1) ** 2).mean() ** 0.5
    covered = exact.between(rows[f"{column}_low"], rows[f"{column}_high"]).sum()
    some = "" if good.all() else f"{good.sum():,} of "
    return [
        f"{subject} was {verb} at {some}{counted(len(rows), 'point')}. It is {error:.1%} "
        f"(rms) from {theory}, which lies inside the 95% interval at {covered:,} of them."
    ]
