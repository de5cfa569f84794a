"""Each sweep's folder of plots, and an index of them with their captions."""

import json
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from fptsweep.figures import convergence, curves, maps, style, tails
from fptsweep.figures.style import Plot
from fptsweep.statistics.across import largest_counts
from fptsweep.sweep.files import FIGURE_INDEX, write_text
from fptsweep.text import file_name

Drawing = Callable[[], Iterator[Plot]]


def _drawings(tables: dict[str, pd.DataFrame]) -> list[Drawing]:
    """For one sweep. Each draws nothing if the sweep's axes do not allow its plot."""
    points, lines = largest_counts(tables["summary"]), largest_counts(tables["curves"])
    pages = curves.curve_pages(points)
    names = [f"curves_{n + 1}" for n in range(len(pages))] if len(pages) > 1 else ["curves"]
    return [
        partial(tails.exponent_plot, points),
        partial(tails.decay_plot, points),
        partial(maps.potential_plot, points),
        *(
            partial(curves.curves_plot, lines, points, *page, name)
            for page, name in zip(pages, names, strict=True)
        ),
        partial(curves.collapse_plot, lines, points),
        partial(convergence.time_step_plot, tables["convergence_dt"]),
        partial(convergence.particles_plot, tables["convergence_particles"]),
        partial(maps.map_plot, points),
    ]


def _draw(folder: Path, sweep: str, drawing: Drawing) -> list[dict[str, str]]:
    entries = []
    for plot in drawing():
        stem = f"{file_name(sweep)}/{plot.name}"
        style.save(plot.figure, folder / stem)
        entries.append({"sweep": sweep, "file": f"{stem}.png", "caption": plot.caption})
    return entries


def draw_sweeps(tables: dict[str, pd.DataFrame], folder: Path, workers: int) -> None:
    sweeps: list[str] = []
    drawings: list[Drawing] = []
    for sweep in tables["summary"].sweep.unique():
        own = _drawings({name: table[table.sweep == sweep] for name, table in tables.items()})
        sweeps, drawings = sweeps + [sweep] * len(own), drawings + own
    draw = partial(_draw, folder)
    if workers > 1:  # Matplotlib is not thread-safe
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            drawn = list(pool.map(draw, sweeps, drawings))
    else:
        drawn = list(map(draw, sweeps, drawings))
    write_text(
        folder / FIGURE_INDEX,
        json.dumps([entry for entries in drawn for entry in entries], indent=1),
    )
