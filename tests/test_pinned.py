"""What release 0.1.0 gave, which no later one may change: samples, identities and a study.

The files in data/pinned were written by that release. Never write them again from newer code.
"""

import json

import pandas as pd
import pytest
from llvmlite import binding

from fptsweep import Model, simulate
from fptsweep.model.kinds import KINDS
from fptsweep.model.point import Point
from studies import ROOT, SUMMARY, Study

PINNED = ROOT / "tests" / "data" / "pinned"
RECORD = json.loads((PINNED / "points.json").read_text())


@pytest.mark.parametrize("pinned", RECORD["points"], ids=lambda pinned: pinned["name"])
def test_a_point_keeps_its_identity_and_its_samples(pinned):
    model = Model(**pinned["settings"])
    point = Point.of(model, seed=7)
    assert (point.identity, point.name) == (pinned["identity"], pinned["name"])
    assert (model.kind.name, model.kind.revision) == (pinned["sampler"], pinned["revision"])
    stored = pd.read_parquet(PINNED / "samples.parquet").query("point == @point.name")
    expected = stored[pinned["columns"]].reset_index(drop=True)
    # The last bits depend on the processor, since libraries choose their code by it.
    same_processor = binding.get_host_cpu_name() == RECORD["processor"]
    tolerance = {"check_exact": True} if same_processor else {"rtol": 1e-6}
    pd.testing.assert_frame_equal(simulate(model, len(expected), seed=7), expected, **tolerance)


def test_every_kind_of_that_release_is_pinned():
    pinned = {Model(**point["settings"]).kind for point in RECORD["points"]}
    assert len(pinned) == 11 and pinned <= set(KINDS)


def test_the_shipped_study_keeps_its_summary(tmp_path):
    study = Study(tmp_path, (PINNED / "config.yaml").read_text())
    study.run(SUMMARY)
    expected = pd.read_parquet(
        PINNED / "summary.parquet"
    )  # without `reason`, whose words may change
    pd.testing.assert_frame_equal(study.table()[expected.columns], expected, rtol=1e-7, atol=1e-12)
