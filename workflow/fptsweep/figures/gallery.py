"""A sweep's folder of plots, and an index of them with their captions."""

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


def _draw(folder: Path, drawing: Drawing) -> list[dict[str, str]]:
    entries = []
    for plot in drawing():
        style.save(plot.figure, folder / plot.name)
        entries.append({"file": f"{plot.name}.png", "caption": plot.caption})
    return entries


def draw_sweep(tables: dict[str, pd.DataFrame], folder: Path, workers: int) -> None:
    draw, drawings = partial(_draw, folder), _drawings(tables)
    if workers > 1:  # Matplotlib is not thread-safe
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            drawn = list(pool.map(draw, drawings))
    else:
        drawn = list(map(draw, drawings))
    entries = [entry for entries in drawn for entry in entries]
    write_text(folder / FIGURE_INDEX, json.dumps(entries, indent=1))
