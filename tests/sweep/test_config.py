import re

import pytest

from fptsweep import InputError, Model
from fptsweep.sweep.config.reading import load_study
from fptsweep.sweep.planning.plan import Plan

CLEAN = """\
seed: 10
sweeps:
  - name: Größe 尾
    alpha: {from: 0.1, to: 0.4, step: 0.1}
    x0: 2
    particles: [1000, 1000000]
"""


@pytest.fixture
def load(tmp_path):
    def loading(content):
        path = tmp_path / "config.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(path)

    return loading


def sweep(text):
    return f"sweeps:\n  - {{name: s, {text}}}\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n  ", "\n\xa0\xa0"),
        CLEAN.replace("1000, 1000000", "1_000, 1e6, 1.0E+3").replace("10\n", "010\n"),
        CLEAN.replace("{from: 0.1, to: 0.4, step: 0.1}", "[.1, '0.2', 0.30000000000000004, 4e-1]"),
        CLEAN.replace("x0: 2", "<<: {x0: 2, t_max: .inf, length: none}"),
        f"---\n{CLEAN}...\n",
    ],
)
def test_files_as_people_save_them(load, content):
    assert load(content).rows == load(CLEAN).rows


def test_ranges_cases_and_seeds(load):
    rows = load(
        sweep(
            "alpha: 0.6, dt: {from: 1e-3, to: 0.1, count: 3, scale: log}, seed: [1, 2], "
            "cases: [{length: 2, x0: 1}, {length: 4, x0: 2}], particles: 1e5"
        )
    ).rows
    found = {(r.point.model.length, r.point.model.x0, r.point.model.dt, r.point.seed) for r in rows}
    assert found == {
        (2 * x0, x0, dt, seed) for x0 in (1, 2) for dt in (0.001, 0.01, 0.1) for seed in (1, 2)
    }
    assert [row.point.model.alpha for row in load(CLEAN).rows[::2]] == [0.1, 0.2, 0.3, 0.4]


def test_default_end_times(load):
    rows = load(sweep("alpha: 0.5, x0: [0.01, 4], dt: [0, 0.1], diffusivity: 2, particles: 1")).rows
    assert [row.point.t_max for row in rows] == [float("inf"), 100, float("inf"), 2000]


BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 8)}]\n" for n in range(1, 12)
)
OK = "x0: 1, particles: 10"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            sweep("alpha: 1, x0: 1, partciles: 10"),
            'sweep "s": unknown key "partciles". Did you mean "particles"?',
        ),
        (sweep(f"alpha: 1, {OK}, alpha: 0.5"), 'line 2: the key "alpha" is given twice'),
        (sweep(f"alpha: 1, D: 2, {OK}"), 'unknown key "D". Did you mean "diffusivity"?'),
        (sweep(f"alpha: 1, L: 2, {OK}"), 'Did you mean "length"?'),
        (sweep(f"alpha: 1, Δt: 2, {OK}"), 'Did you mean "dt"?'),
        (sweep(f"mu: 1, {OK}"), "A flight's order μ is 2 alpha"),
        (sweep(f"alpha: 1, job_minutes: 2, {OK}"), "belongs at the top level"),
        ("N: 10\n" + sweep(f"alpha: 1, {OK}"), 'Put "particles" inside a sweep'),
        ("seed: [1, 2]\n" + sweep(f"alpha: 1, {OK}"), "put the list inside a sweep"),
        (sweep(f"alpha: .nan, {OK}"), "alpha must be a number"),
        (sweep(f"alpha: [], {OK}"), "empty list"),
        (sweep(f"alpha: , {OK}"), "alpha has no value"),
        (sweep(OK), "alpha is missing"),
        (sweep(f"alpha: 0.01, {OK}"), "cannot be sampled"),
        (sweep(f"alpha: {{from: 0.1, to: 1, step: 0}}, {OK}"), "`step` is 0"),
        (sweep(f"alpha: {{from: 0.1, to: 1, step: -1}}, {OK}"), "leads away"),
        (sweep(f"alpha: {{from: 0.1, to: 1, step: 1e-12}}, {OK}"), "limit is 100,000"),
        (
            sweep(
                f"alpha: {{from: 0.1, to: 1, count: 999}}, seed: {{from: 1, to: 999, step: 1}}, {OK}"
            ),
            "limit is 100,000",
        ),
        (sweep("alpha: 1, x0: 1, particles: 1e20"), "whole number from 0 to"),
        (sweep(f"alpha: 1, dt: 1e-9, t_max: 1e9, {OK}"), "ticks, and the limit"),
        (sweep(f"alpha: 1, cases: [{{x0: 2}}], {OK}"), "case 1: x0 is also set"),
        (sweep(f"alpha: 1, length: [2, 0.5], {OK}"), "length = 0.5: x0 = 1 is not inside"),
        (
            sweep(f"alpha: 1, {OK}") + f"  - {{name: s, alpha: 1, {OK}}}",
            "two sweeps have this name",
        ),
        ("sweeps:\n\t- alpha: 1", "line 2: not valid YAML"),
        ("", "expected a mapping"),
        ("name: Größe".encode("cp1252"), "line 1: this is not UTF-8"),
        ("a: &a [*a]", "nested deeper"),
        pytest.param(BOMB, "aliases expand", id="aliases"),
        pytest.param("[" * 100_000, "nested deeper", id="brackets"),
        pytest.param("#" * 2_000_000, "larger than the limit", id="size"),
    ],
)
def test_refusals_name_the_place_and_the_cause(load, content, words):
    with pytest.raises(InputError, match=r"config\.yaml: .*" + re.escape(words)):
        load(content)


def test_the_api_refuses_in_the_same_words(load):
    with pytest.raises(InputError) as from_api:
        Model(1.5, 1)
    with pytest.raises(InputError, match=re.escape(str(from_api.value))):
        load(sweep(f"alpha: 1.5, {OK}"))


def test_cheap_points_share_jobs_and_a_costly_one_is_split(load):
    cheap = Plan(load(sweep("alpha: {from: 0.1, to: 1, count: 1000}, x0: 1, particles: 1e4")))
    assert len(cheap.batches) + len(cheap.parts) < 10
    costly = Plan(load(sweep("alpha: 0.6, x0: 2, dt: 0.125, particles: [1e4, 1e11]")))
    pieces = sorted(
        (piece for batch in costly.batches.values() for piece in batch), key=lambda p: p.first
    )
    assert len(pieces) > 20 and max(piece.seconds() for piece in pieces) < 601
    assert [piece.first for piece in pieces] + [10**11] == [0] + [piece.stop for piece in pieces]


def test_figures_is_set_at_the_top_and_by_each_sweep(load):
    own = f"  - {{name: t, figures: none, alpha: 1, {OK}}}\n"
    for top, expected in (("", "all"), ("figures: Main\n", "main")):
        study = load(top + sweep(f"alpha: 1, {OK}") + own)
        assert [each.figures for each in study.sweeps] == [expected, "none"]
    with pytest.raises(InputError, match="Use one of: all, main, none"):
        load(sweep(f"alpha: 1, {OK}, figures: few"))
