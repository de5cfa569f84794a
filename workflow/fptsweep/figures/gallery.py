"""Draw a sweep's folder of figures, and write an index of them with their captions."""

import json
import multiprocessing
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fptsweep.figures.main_figure import main_candidates
from fptsweep.figures.plots import convergence, curves, quantities
from fptsweep.figures.plots.collapse import collapse_plot
from fptsweep.figures.plots.crossover import crossover_plot
from fptsweep.figures.plots.far_tails import far_tail_plot
from fptsweep.figures.plots.leapovers import leapover_plot
from fptsweep.figures.plots.maps import map_plot
from fptsweep.figures.plots.potentials import potential_plot
from fptsweep.figures.plots.trajectories import trajectories_plot
from fptsweep.figures.toolkit import style
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.sweep.config.plots import PATHS
from fptsweep.sweep.config.study import Sweep
from fptsweep.sweep.storage.files import FIGURE_INDEX, write_text

# A drawing yields one picture, or none if the sweep has nothing to show in it.
Drawing = Callable[[], Iterator[Picture]]
Captions = dict[str, str]  # by the figure's name

# A forked worker finds its tasks here, so the tables are never pickled.
_worker_tasks: list[list[Drawing]] = []


def asked_drawings(data: SweepData) -> dict[str, Drawing]:
    """The figures that the sweep's `plots` ask for, by name."""
    return {
        quantities.asked_name(plot): partial(quantities.asked_plot, data, plot)
        for plot in data.sweep.plots
        if plot != PATHS
    } | ({PATHS.y: partial(trajectories_plot, data)} if PATHS in data.sweep.plots else {})


def drawings(data: SweepData) -> dict[str, Drawing]:
    """Every figure that the sweep may have, by name."""
    plots: dict[str, Callable[[SweepData], Iterator[Picture]]] = {
        **{name: partial(quantities.quantity_plot, column=name) for name in quantities.QUANTITIES},
        "far_tail": far_tail_plot,
        "crossover": crossover_plot,
        "leapover": leapover_plot,
        "potential": potential_plot,
        **{
            name: partial(curves.curves_plot, page=page, name=name)
            for name, page in curves.curve_pages(data).items()
        },
        "collapse": collapse_plot,
        "convergence_dt": convergence.time_step_plot,
        "convergence_particles": convergence.particles_plot,
        "map": map_plot,
    }
    return asked_drawings(data) | {name: partial(plot, data) for name, plot in plots.items()}


def draw_sweep(
    sweep: Sweep, tables: Mapping[str, pd.DataFrame], folder: Path, workers: int
) -> None:
    """Draw the figures into `folder`, and write their index.

    The index begins with the main figure and those of `plots`, and marks them as `main`.
    """
    entries = [] if sweep.figures == "none" else _entries(SweepData(sweep, tables), folder, workers)
    write_text(folder / FIGURE_INDEX, json.dumps(entries, indent=1))


def _entries(data: SweepData, folder: Path, workers: int) -> list[dict[str, Any]]:
    possible, asked = drawings(data), asked_drawings(data)
    candidates = [name for name in main_candidates(data) if name in possible]
    if data.sweep.figures == "main":
        first = next(filter(None, (_draw(folder, [possible[name]]) for name in candidates)), {})
        captions = first | _draw(folder, list(asked.values()))
    else:
        # The quantities share the laws between the swept values, so one worker draws them all.
        shared = [possible.pop(name) for name in (*asked, *quantities.QUANTITIES)]
        captions = _draw_in_parallel(folder, [shared, *([d] for d in possible.values())], workers)
    main = [name for name in candidates if name in captions][:1] + list(asked)
    return [
        {"file": f"{name}.png", "caption": captions[name], "main": name in main}
        for name in dict.fromkeys([*main, *captions])
        if name in captions
    ]


def _draw(folder: Path, task: Sequence[Drawing]) -> Captions:
    captions = {}
    for drawing in task:
        for picture in drawing():
            style.save(picture.figure, folder / picture.name)
            captions[picture.name] = picture.caption
    return captions


def _draw_in_worker(folder: Path, number: int) -> Captions:
    return _draw(folder, _worker_tasks[number])


def _draw_in_parallel(folder: Path, tasks: list[list[Drawing]], workers: int) -> Captions:
    """Share the tasks among processes, since Matplotlib is not thread-safe."""
    if workers > 1:
        context = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(workers, context, _worker_tasks.extend, (tasks,)) as pool:
            drawn = list(pool.map(partial(_draw_in_worker, folder), range(len(tasks))))
    else:
        drawn = [_draw(folder, task) for task in tasks]
    return {name: caption for captions in drawn for name, caption in captions.items()}
