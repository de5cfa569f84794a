"""Parameters, the theory alone and replicates, in one real run; and that study opened in Python."""

import doctest
import math
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fptsweep
from fptsweep import InputError, Model, simulate
from fptsweep.model import DEFAULTS, KEYS
from fptsweep.sweep.config.parameters import read_parameters
from fptsweep.sweep.config.reading import load_study, read_study
from fptsweep.sweep.jobs.optima import optima
from fptsweep.sweep.jobs.tables import gather_tables
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import results
from fptsweep.sweep.storage.files import TABLES, Layout
from studies import ROOT, SUMMARY, Study

CONFIG = """\
sweeps:
  - {name: named, potential: k*x^2/2, parameters: {k: [0.5, 2]}, alpha: 0.5, x0: 1, particles: 4000}
  - {name: written, potential: 2*x^2/2, alpha: 0.5, x0: 1, particles: 4000}
  - {name: exact, alpha: [0.02, 0.25], x0: 1, particles: 0}
  - {name: replicates, alpha: 0.4, x0: 1, seed: [1, 2, 3], particles: [100, 20000]}
  - {name: leaps, process: levy, sampler: stepwise, alpha: 0.5, x0: 1, dt: 1, particles: [0, 2000]}
"""
ONE_SWEEP = "results/figures/sweeps/written"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("parameters"), CONFIG)
    assert "3 theory alone" in study.run(SUMMARY, ONE_SWEEP)
    return study


@pytest.fixture
def loaded(study):
    return fptsweep.load(study.folder)


def rows_of(**sweep):
    return read_study({"sweeps": [{"alpha": 0.5, "x0": 1, "particles": 1} | sweep]}).rows


def test_a_parameter_is_a_column_and_names_the_point_of_its_number(loaded):
    named, written = (loaded.summary.query(f"sweep == '{name}'") for name in ("named", "written"))
    assert named.k.tolist() == [0.5, 2] and written.k.isna().all()
    assert named.decay_rate_theory.tolist() == pytest.approx(np.sqrt([0.5, 2]))  # (βk)^α
    assert named.samples.iloc[1] == written.samples.iloc[0]


@pytest.mark.parametrize(
    ("formula", "numbers", "same"),
    [
        ("a*x", {"a": -1}, "-1*x"),
        ("a^2*x", {"a": -2}, "(-2)^2*x"),
        ("x^2*1e-3 + e3*x + e*x", {"e3": 2}, "x^2*1e-3 + 2*x + e*x"),
        ("k*x + k2*x^2", {"k": 1, "k2": 3}, "1*x + 3*x^2"),
    ],
)
def test_a_number_is_written_in_as_one_would_write_it(formula, numbers, same):
    (row,) = rows_of(potential=formula, parameters=numbers)
    assert row.point == rows_of(potential=same)[0].point


@pytest.mark.parametrize(
    ("formula", "name", "words"),
    [
        ("x^2", "k", 'no potential uses the parameter "k"'),
        ("k*x^2 + q", "k", "unknown name.*under `parameters`"),
        ("exp*x", "exp", "already has a meaning"),
        ("pi*x", "pi", "already has a meaning"),
        ("x", "x", "already has a meaning"),
        ("beta*x", "beta", "already a column"),
        ("mean*x", "mean", "already a column"),
        ("x", "a b", "is not a name"),
    ],
)
def test_a_name_that_is_unused_undefined_or_taken_is_refused(formula, name, words):
    with pytest.raises(InputError, match=words):
        rows_of(potential=formula, parameters={name: 1})


def test_any_columns_name_is_refused_for_a_parameter_or_leaves_the_column_to_it(study):
    def is_allowed(name):
        try:
            return bool(read_parameters({name: 1}))
        except InputError:
            return False

    plan = Plan(load_study(study.folder / "config/config.yaml"))
    before = {name: study.table(name) for name in TABLES}
    names = sorted({n for table in before.values() for n in table if is_allowed(n)} - {"k"})
    assert {"radius", "dimension", "steps", "left_mean", "estimate"} <= set(names)

    def with_all_names(sweep):
        numbers = tuple((name, 7.5) for name in names)
        rows = tuple(replace(row, parameters=row.parameters + numbers) for row in sweep.rows)
        return replace(sweep, rows=rows, parameters=(*sweep.parameters, *names))

    sweeps = [with_all_names(sweep) for sweep in plan.study.sweeps]
    after = gather_tables(sweeps, plan.parts_of, Layout(study.folder / "results"))
    after["optima"] = optima(sweeps, after["summary"])
    assert (after["summary"][names] == 7.5).all(axis=None)
    for name, table in before.items():
        others = table.columns.drop([*names, "samples"], errors="ignore")
        assert after[name].columns.is_unique
        assert after[name][others].to_csv(index=False) == table[others].to_csv(index=False), name


@pytest.mark.parametrize("name", ["radius", "dimension", "steps"])
def test_a_parameter_with_the_name_of_a_later_key_keeps_its_meaning(name):
    rows = rows_of(potential=f"{name}*x", parameters={name: {"from": 1, "to": 2, "count": 3}})
    assert [row.point.model for row in rows] == [
        Model(0.5, 1, potential=f"{k}*x") for k in (1, 1.5, 2)
    ]
    assert [row.has({name: 1}, [name]) for row in (*rows, *rows_of())] == [True] + [False] * 3
    with pytest.raises(InputError, match=f"{name} is both a key and one of the `parameters`"):
        rows_of(potential=f"{name}*x", parameters={name: 1}, **{name: DEFAULTS[name]})


def test_every_key_is_a_column_of_its_declared_type(loaded):
    kinds = {float: "f", int: "i", str: "O"}
    assert {key: loaded.summary[key].dtype.kind for key in KEYS} == {
        key: kinds[KEYS[key].type] for key in KEYS
    }


def test_the_theory_alone_simulates_nothing(study, loaded):
    rows = loaded.summary.query("sweep == 'exact'")
    assert rows.exponent_theory.tolist() == [26, 3] and rows.exponent.isna().all()
    assert rows.mean_theory.iloc[1] == pytest.approx(4 / math.sqrt(2 * math.pi))
    assert not [path for path in rows.samples if (study.folder / path).exists()]
    curves = loaded.curves.query("sweep == 'exact' and alpha == 0.25")
    exact = fptsweep.survival(Model(0.25, 1), curves.t)
    assert len(curves) > 10 and curves.survival_theory.tolist() == pytest.approx(exact)
    with pytest.raises(InputError, match="theory alone"):
        loaded.samples(rows.iloc[0])


def test_replicates_are_pooled_as_one_sample(loaded):
    assert loaded.pooled.particles.tolist() == [300, 60_000]
    pooled = loaded.pooled.iloc[1]
    times = np.concatenate([simulate(Model(0.4, 1), 20_000, seed).fpt for seed in (1, 2, 3)])
    assert loaded.samples(pooled).fpt.tolist() == times.tolist()
    assert pooled.capped_mean == pytest.approx(np.minimum(times, pooled.mean_cap).mean())
    single = loaded.summary.query("sweep == 'replicates' and particles == 20000")
    widths = [(t.median_high - t.median_low).mean() for t in (single, loaded.pooled[1:])]
    assert widths[0] / widths[1] == pytest.approx(math.sqrt(3), rel=0.2)


def test_a_row_leads_to_its_model_and_its_own_samples(loaded):
    rows = loaded.summary.query("particles == 100 and seed == 2")
    for row in (rows, rows.iloc[0], next(rows.itertuples()), rows.index[0]):
        assert loaded.model(row) == Model(0.4, 1)
        pd.testing.assert_frame_equal(loaded.samples(row), simulate(Model(0.4, 1), 100, seed=2))


def test_leapovers_have_a_table(loaded):
    exact, measured = (loaded.leapovers.query(f"particles == {count}") for count in (0, 2000))
    assert exact.probability.isna().all() and exact.probability_theory.is_monotonic_decreasing
    leaps = loaded.samples(measured.iloc[0]).leapover.fillna(math.inf)
    shares = [(leaps > length).mean() for length in measured.leapover]
    assert len(shares) > 10 and measured.probability.tolist() == pytest.approx(shares)


def test_the_manuals_example_of_load(study, monkeypatch):
    page = (ROOT / "docs/reference/python.md").read_text()
    (code,) = (c for c in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "load(" in c)
    monkeypatch.chdir(study.folder)
    exec(code, {})
    assert (study.folder / "mine.pdf").read_bytes().startswith(b"%PDF")


def test_the_examples_in_the_docstrings_of_load(study, monkeypatch):
    monkeypatch.chdir(study.folder)
    failed, attempted = doctest.testmod(results)
    assert not failed and attempted > 10


def test_a_study_of_the_first_release_loads(tmp_path):
    old = fptsweep.load(shutil.copytree(ROOT / "tests/data/format_1", tmp_path / "moved"))
    assert len(old.summary) == 5 and old.pooled.empty
    for row in old.summary.itertuples():
        assert old.model(row).process == row.process
        assert old.samples(row).absorbed.mean() == pytest.approx(row.absorbed_fraction)
    with pytest.raises(InputError, match="holds no finished study"):
        fptsweep.load(tmp_path)


def test_a_change_of_style_redraws_only_the_figures(study, tmp_path):
    copy = Study(shutil.copytree(study.folder, tmp_path / "copy"))
    (copy.folder / "journal.mplstyle").write_text("axes.facecolor: pink\n")
    copy.run(SUMMARY, ONE_SWEEP)
    assert copy.jobs() == {"draw_sweep": 1, "total": 1}
    before, after = ((s.folder / ONE_SWEEP / "curves.png").read_bytes() for s in (study, copy))
    assert before != after
