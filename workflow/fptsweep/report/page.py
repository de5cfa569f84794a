"""results/report.html, with its figures, styles and script inside it."""

import base64
import json
import math
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fptsweep.report.findings import alarms, findings, settings
from fptsweep.sweep import bundle
from fptsweep.sweep.files import FIGURE_INDEX, write_text
from fptsweep.version import __version__

_MOST_FIGURES = 150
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
    "exponent": "exponent",
    "exponent_theory": "exact exponent",
    "decay_rate": "decay rate",
    "decay_rate_theory": "exact rate",
    "fit_status": "fit",
    "absorbed_fraction": "absorbed",
    "median": "median",
    "median_theory": "exact median",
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
    if name in ("exponent", "decay_rate"):
        text += f" ± {row[f'{name}_high'] - value:.2g}"
    return text, f"{min(value, 1e308):.9g}"


def _embedded(path: Path, caption: str) -> dict[str, str]:
    return {"data": base64.b64encode(path.read_bytes()).decode(), "caption": caption}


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
    galleries: dict[str, list[dict[str, str]]] = {}
    for entry in index[:_MOST_FIGURES]:
        galleries.setdefault(entry["sweep"], []).append(
            _embedded(sweep_figures / entry["file"], entry["caption"])
        )
    captions = bundle.root() / "workflow" / "report"
    table = summary.assign(settings=summary.apply(settings, axis=1))
    shown = [
        name for name in _HEADINGS if (table[name].notna() & (table[name].astype(str) != "")).any()
    ]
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
        left_out=max(len(index) - _MOST_FIGURES, 0),
        paper=[
            _embedded(p, (captions / f"{p.stem}.rst").read_text(encoding="utf-8"))
            for p in paper_figures
        ],
        headings=[_HEADINGS[name] for name in shown],
        rows=[
            (row["verdict"], [_cell(row, name) for name in shown])
            for row in table.to_dict("records")
        ],
        claims=[] if claims is None else claims.fillna({"misprint": ""}).to_dict("records"),
        config=config,
        seed=seed,
        versions={"fptsweep": __version__, "Python": platform.python_version()}
        | {n: version(n) for n in _LIBRARIES},
        machine=platform.machine(),
    )
    write_text(output, page)
