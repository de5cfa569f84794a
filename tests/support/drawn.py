"""A sweep's tables and figures, made in this process with the workflow's own steps."""

import numpy as np
import yaml

from fptsweep.figures.gallery import drawings
from fptsweep.figures.toolkit.sweep_data import SweepData
from fptsweep.sweep.config.reading import read_study
from fptsweep.sweep.jobs.compare import compare_part
from fptsweep.sweep.jobs.fit import fit_part
from fptsweep.sweep.jobs.simulate import simulate_slices
from fptsweep.sweep.jobs.tables import gather_tables
from fptsweep.sweep.jobs.tally import tally_shards
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.shards import holding


def material_of(sweep, folder):
    """`sweep` is one entry of `sweeps`, as YAML."""
    plan = Plan(read_study({"sweeps": [yaml.safe_load(sweep)]}))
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
    return SweepData(plan.study.sweeps[0], gather_tables(plan.study.sweeps, plan.parts_of, layout))


def pictures_of(data):
    return {picture.name: picture for drawing in drawings(data).values() for picture in drawing()}


def lines_of(picture, panel=0):
    """The x and y of each drawn line, which has no symbols and is not a set of error bars."""
    return [
        line.get_xydata().T
        for line in picture.figure.axes[panel].lines
        if line.get_linestyle() != "None" and not np.isnan(line.get_xdata()).any()
        if len(line.get_xdata())
    ]


def symbols_of(picture, marker="o", panel=0):
    lines = picture.figure.axes[panel].lines
    return [line.get_xydata().T for line in lines if line.get_marker() == marker]


def legend_of(picture):
    return [text.get_text() for text in picture.figure.legends[0].get_texts()]
