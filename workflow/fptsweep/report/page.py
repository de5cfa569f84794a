"""results/report.html, with its figures, styles and script inside it."""

import json
import math
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fptsweep.report.findings import alarms, findings
from fptsweep.report.pictures import embedded, within_budget
from fptsweep.sweep import bundle
from fptsweep.sweep.jobs.overview import overview
from fptsweep.sweep.storage.files import FIGURE_INDEX, write_text
from fptsweep.sweep.storage.results import parameters_of
from fptsweep.version import __version__

_THEORY_ALONE = "theory alone"
_LIBRARIES = ("snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")
_HEADINGS = {  # of the overview's columns. Any other keeps its name.
    "other_keys": "other keys",
    "estimate_low": "95% from",
    "estimate_high": "95% to",
    "estimate_theory": "exact",
}


def _number(value: Any, digits: int = 4) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, int):
        return f"{value:,}"
    return "∞" if math.isinf(value) else f"{value:.{digits}g}"


def _cell(value: Any) -> tuple[str, str]:
    """A cell's text, and the number to sort it by if it has one."""
    if isinstance(value, str) or pd.isna(value):
        return value if isinstance(value, str) else "", ""
    return _number(value), f"{min(value, 1e308):.9g}"


def _table(summary: pd.DataFrame) -> tuple[list[str], list[tuple[str, list[tuple[str, str]]]]]:
    """The overview: the headings of the columns that hold anything, and each row's class and cells."""
    table = overview(summary, parameters_of(summary)).fillna({"verdict": _THEORY_ALONE})
    table = table.dropna(axis="columns", how="all")
    return [_HEADINGS.get(name, name) for name in table], [
        (row["verdict"].replace(" ", "-"), [_cell(value) for value in row.values()])
        for row in table.to_dict("records")
    ]


def write_page(
    output: Path,
    *,
    summary: pd.DataFrame,
    pairs: pd.DataFrame,
    optima: pd.DataFrame,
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
        findings=findings(summary, pairs, optima, claims),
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
