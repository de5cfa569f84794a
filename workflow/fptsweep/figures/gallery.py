"""A sweep's folder of figures, and an index of them with their captions."""

import json
import multiprocessing
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from fptsweep.figures.plots import convergence, curves, quantities
from fptsweep.figures.plots.collapse import collapse_plot
from fptsweep.figures.plots.far_tails import far_tail_plot
from fptsweep.figures.plots.leapovers import leapover_plot
from fptsweep.figures.plots.maps import map_plot
from fptsweep.figures.plots.potentials import potential_plot
from fptsweep.figures.toolkit import style
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.sweep.config.study import Sweep
from fptsweep.sweep.storage.files import FIGURE_INDEX, write_text

Drawing = Callable[[], Iterator[Picture]]

_inherited: list[Drawing] = []  # by a forked worker, which so needs no copy of the tables


def _summaries(data: SweepData) -> Iterator[Picture]:
    """As one drawing, since they share the laws between the swept values."""
    yield from quantities.asked_plots(data)
    yield from quantities.quantity_plots(data)


def drawings(data: SweepData) -> list[Drawing]:
    """Each draws nothing if the sweep has nothing to show in it."""
    pages = curves.curve_pages(data).items()
    plots: list[Callable[[SweepData], Iterator[Picture]]] = [
        *(_summaries, far_tail_plot, leapover_plot, potential_plot),
        *(partial(curves.curves_plot, page=page, name=name) for name, page in pages),
        *(collapse_plot, convergence.time_step_plot, convergence.particles_plot, map_plot),
    ]
    return [partial(plot, data) for plot in plots]


def _draw(folder: Path, drawing: Drawing) -> list[dict[str, str]]:
    entries = []
    for picture in drawing():
        style.save(picture.figure, folder / picture.name)
        entries.append({"file": f"{picture.name}.png", "caption": picture.caption})
    return entries


def _draw_inherited(folder: Path, number: int) -> list[dict[str, str]]:
    return _draw(folder, _inherited[number])


def draw_sweep(
    sweep: Sweep, tables: Mapping[str, pd.DataFrame], folder: Path, workers: int
) -> None:
    todo = drawings(SweepData(sweep, tables))
    if workers > 1:  # Matplotlib is not thread-safe
        context = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(workers, context, _inherited.extend, (todo,)) as pool:
            drawn = list(pool.map(partial(_draw_inherited, folder), range(len(todo))))
    else:
        drawn = [_draw(folder, drawing) for drawing in todo]
    entries = [entry for entries in drawn for entry in entries]
    write_text(folder / FIGURE_INDEX, json.dumps(entries, indent=1))
