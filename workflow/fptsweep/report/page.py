"""results/report.html, with its figures, styles and script inside it."""

import json
import math
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fptsweep.report.findings import alarms, findings, parameters_of, settings
from fptsweep.report.pictures import embedded, within_budget
from fptsweep.sweep import bundle
from fptsweep.sweep.storage.files import FIGURE_INDEX, write_text
from fptsweep.version import __version__

_THEORY_ALONE = "theory alone"
_WITH_INTERVALS = ("exponent", "decay_rate", "left_share", "mean")
_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")
_HEADINGS = {
    "sweep": "sweep",
    "process": "process",
    "alpha": "α",
    "x0": "x₀",
    "dt": "Δt",
    "settings": "other settings",
    "t_max": "end time",
    "seed": "seed",
    "particles": "particles",
    "verdict": "verdict",
    "gof_p": "p",
    "detectable_gap": "detectable gap",
    "exponent": "exponent",
    "exponent_theory": "exact exponent",
    "decay_rate": "decay rate",
    "decay_rate_theory": "exact rate",
    "fit_status": "fit",
    "absorbed_fraction": "absorbed",
    "left_share": "left share",
    "left_share_theory": "exact left share",
    "median": "median",
    "median_theory": "exact median",
    "mean": "mean",
    "mean_theory": "exact mean",
    "reason": "reason",
}


def _number(value: Any, digits: int = 4) -> str:
    if pd.isna(value):
        return ""
    return (
        f"{value:,}"
        if isinstance(value, int)
        else "∞"
        if math.isinf(value)
        else f"{value:.{digits}g}"
    )


def _cell(row: dict[str, Any], name: str) -> tuple[str, str]:
    """Its text, and the number to sort it by."""
    value = row[name]
    if isinstance(value, str) or pd.isna(value):
        return value if isinstance(value, str) else "", ""
    text = _number(value)
    if name in _WITH_INTERVALS:
        half = (row[f"{name}_high"] - row[f"{name}_low"]) / 2
        text += f" ± {half:.2g}" if math.isfinite(half) else " (no interval)"
    return text, f"{min(value, 1e308):.9g}"


def _table(summary: pd.DataFrame) -> tuple[list[str], list[tuple[str, list[tuple[str, str]]]]]:
    """The headings of the columns that hold anything, and each row's class and cells."""
    parameters, one_exit = (
        parameters_of(summary),
        summary.length.isna() | (summary.left != summary.right),
    )
    table = summary.assign(
        settings=[settings(row, parameters) for row in summary.to_dict("records")],
        verdict=summary.verdict.fillna(_THEORY_ALONE),
        **{name: summary[name].mask(one_exit) for name in ("left_share", "left_share_theory")},
    )
    shown = [
        name for name in _HEADINGS if (table[name].notna() & (table[name].astype(str) != "")).any()
    ]
    return [_HEADINGS[name] for name in shown], [
        (row["verdict"].replace(" ", "-"), [_cell(row, name) for name in shown])
        for row in table.to_dict("records")
    ]


def write_page(
    output: Path,
    *,
    summary: pd.DataFrame,
    pairs: pd.DataFrame,
    claims: pd.DataFrame | None,
    sweep_figures: Path,
    paper_figures: list[Path],
    config: str,
    seed: int,
) -> None:
    index = json.loads((sweep_figures / FIGURE_INDEX).read_text(encoding="utf-8"))
    captions = bundle.root() / "workflow" / "report"
    paper = [
        embedded(path, (captions / f"{path.stem}.rst").read_text(encoding="utf-8"))
        for path in paper_figures
    ]
    galleries = within_budget(index, sweep_figures)
    headings, rows = _table(summary)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["number"] = _number
    page = templates.get_template("page.html").render(
        alarms=alarms(summary, claims),
        findings=findings(summary, pairs, claims),
        galleries=galleries,
        left_out=len(index) - sum(map(len, galleries.values())),
        paper=paper,
        headings=headings,
        rows=rows,
        claims=[] if claims is None else claims.fillna({"misprint": ""}).to_dict("records"),
        config=config,
        seed=seed,
        versions={"fptsweep": __version__, "Python": platform.python_version()}
        | {n: version(n) for n in _LIBRARIES},
        machine=platform.machine(),
    )
    write_text(output, page)
