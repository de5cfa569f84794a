"""A sweep's tables and figures, made in this process with the workflow's own steps."""

import numpy as np
import yaml
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

import fptsweep
from fptsweep.figures.gallery import drawings
from fptsweep.figures.main_figure import main_candidates
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.sweep.config.reading import read_study
from fptsweep.sweep.jobs.compare import compare_part
from fptsweep.sweep.jobs.fit import fit_part
from fptsweep.sweep.jobs.simulate import simulate_slices
from fptsweep.sweep.jobs.tables import gather_tables, write_tables
from fptsweep.sweep.jobs.tally import tally_shards
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.shards import holding


def sweep_data_of(sweep, folder):
    """`sweep` is one entry of `sweeps`, as YAML."""
    plan, layout = _compared([yaml.safe_load(sweep)], folder)
    return SweepData(plan.study.sweeps[0], gather_tables(plan.study.sweeps, plan.parts_of, layout))


def stored_study(sweeps, folder):
    """`sweeps` is the whole list, as YAML. Its tables are written, and opened as a user would."""
    write_tables(*_compared(yaml.safe_load(sweeps), folder))
    return fptsweep.load(folder)


def _compared(sweeps, folder):
    plan = Plan(read_study({"sweeps": sweeps}))
    layout, tallies = files.Layout(folder / "results"), []
    for name, slices in plan.batches.items():
        simulate_slices(slices, layout, 1, str(folder / "log"), lambda *_: None)
        shards = [(p, s) for p in slices for s in holding(layout.samples(p.point), p.first, p.stop)]
        tallies.append(str(layout.located(files.TALLIES.format(batch=name))))
        tally_shards(shards, 1, tallies[-1])
    for part, subjects in plan.parts.items():
        fits = str(layout.located(files.FITS.format(part=part)))
        found = {
            k: str(layout.located(files.findings(k).format(part=part)))
            for k in files.COMPARE_OUTPUTS
        }
        fit_part(subjects, tallies, fits)
        compare_part(subjects, tallies, fits, found)
    return plan, layout


def pictures_of(data):
    return {picture.name: picture for drawing in drawings(data).values() for picture in drawing()}


def main_picture_of(data):
    possible = drawings(data)
    names = (name for name in main_candidates(data) if name in possible)
    return next(picture for name in names for picture in possible[name]())


def _lines(drawn, panel):
    """`drawn` is a picture, a figure or one Axes."""
    axes = drawn if isinstance(drawn, Axes) else drawn.figure.axes[panel]
    return [line for line in axes.lines if len(line.get_xdata())]


def lines_of(drawn, panel=0):
    """The x and y of each drawn line, which has no symbols and is not a set of error bars."""
    return [
        line.get_xydata().T
        for line in _lines(drawn, panel)
        if line.get_linestyle() != "None" and not np.isnan(line.get_xdata()).any()
    ]


def symbols_of(drawn, marker="o", panel=0):
    return [line.get_xydata().T for line in _lines(drawn, panel) if line.get_marker() == marker]


def legend_of(drawn):
    return [text.get_text() for text in drawn.figure.legends[0].get_texts()]


def covered_points(legend, axes):
    """How many of the visible points of the axes' lines lie under the legend."""
    axes.figure.draw_without_rendering()
    box = Bbox.intersection(legend.get_window_extent(), axes.bbox)
    points = (line.get_transform().transform(line.get_xydata()) for line in _lines(axes, 0))
    return sum(map(box.count_contains, points)) if box else 0
