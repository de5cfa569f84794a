"""Fits to confined times, with their geometry stated and without."""

import numpy as np
import pytest

from fptsweep import InputError, Model, assess, simulate
from fptsweep.cli import main
from fptsweep.measured.plot import draw_assessment
from studies import ROOT

BOX = {"x0": 1, "length": 3, "right": "reflecting"}
OTHER_BOX = {"x0": 0.8, "length": 2, "right": "reflecting"}
CONFINED = [*((0.6, BOX, 1000, seed) for seed in range(1, 6)), (0.7, OTHER_BOX, 1500, 1)]


def flags_of(keys):
    return [f"--{key}={value}" for key, value in keys.items()]


def near(truth, found, key="alpha"):
    """Within twice the 95% interval's reach, which fails by chance once in 10,000 times."""
    value, low, high = found[key], found[f"{key}_low"], found[f"{key}_high"]
    return value - 2 * (value - low) <= truth <= value + 2 * (high - value)


@pytest.mark.parametrize(("alpha", "keys", "size", "seed"), CONFINED)
def test_times_from_a_box(fit, alpha, keys, size, seed):
    table = {"fpt": simulate(Model(alpha, **keys), size, seed).fpt}
    stated = fit(table, *flags_of(keys))
    assert near(alpha, stated) and not near(0.9, stated) and not stated["warnings"]
    assert stated["geometry"].items() >= (keys | {"stated": True}).items()
    assumed = fit(table)
    assert (assumed["preferred"], assumed["alpha"]) == ("neither", None)
    assert [law["alpha"] for law in assumed["laws"].values()] == [None, None]
    assert "box" in assumed["as_good"] and "--length" in assumed["conclusion"]


@pytest.mark.parametrize("process", ["compounded", "levy"])
def test_the_process_alpha_and_diffusivity_are_found_in_a_box(process):
    keys = {"x0": 2, "length": 12}
    times = simulate(Model(0.5, process=process, diffusivity=3, **keys), 50_000).fpt
    found = assess(times, geometry=keys)
    assert found.preferred == process and near(0.5, found.as_json())
    assert not near(0.55, found.as_json())
    law = found.as_json()["laws"][process]
    assert near(3, law, "diffusivity") and not near(3.3, law, "diffusivity")
    assert assess(times).rivals["box"].shape == pytest.approx(5, rel=0.3)


def test_under_a_force_only_the_walk_is_fitted(fit):
    keys = {"x0": 2, "potential": "-x/4", "beta": 2}
    samples = simulate(Model(0.6, **keys), 10_000, t_max=100)
    found = fit(samples[["fpt", "absorbed"]], *flags_of(keys))
    assert list(found["laws"]) == ["compounded"] and "not tried" in found["conclusion"]
    assert near(0.6, found) and not near(0.3, found)
    assert found["strength"] is found["log_likelihood_ratio"] is None


def test_the_geometry_is_always_said(fit):
    table = {"fpt": simulate(Model(0.6, 1), 1000).fpt}
    assert "assumed to be a half-line with one absorbing wall, no force" in fit(table, words=True)
    assumed, stated = fit(table), fit(table, "--x0", 4)
    assert assumed["alpha"] == stated["alpha"] and not assumed["geometry"]["stated"]
    walk = stated["laws"]["compounded"]
    assert walk["diffusivity"] == pytest.approx(4 ** (2 * walk["alpha"]) / walk["time_scale"])
    assert assumed["laws"]["compounded"]["diffusivity"] is None


@pytest.mark.parametrize("wrong", [{"x0": 1}, {"x0": 1, "length": 2}])
def test_a_wrong_geometry_is_questioned(wrong):
    found = assess(simulate(Model(0.6, **BOX), 3000).fpt, geometry=wrong)
    assert "A box" in found.warnings[0] and "`geometry`" in found.warnings[0]
    assert "--" not in str(found)


def test_times_that_no_law_comes_near_are_answered():
    assert assess(np.logspace(-200, 200, 300), geometry=BOX).preferred == "neither"


def test_own_samples_bring_their_geometry(capsys):
    main(["fit", str(next((ROOT / "tests/data/format_1/results/samples").glob("*_L3_V_*")))])
    printed = capsys.readouterr().out
    assert "stated to be a box from 0 (absorbing) to 3" in printed
    assert "If the process itself moves in ticks" in printed


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"length": 3}, "start is missing"),
        ({"x0": 1, "lenght": 3}, 'Did you mean "length"'),
        ({"x0": 4, "length": 3}, "not inside"),
        ({"x0": 1, "right": "reflecting"}, "needs an interval"),
        ("box", "must be a dict"),
    ],
)
def test_a_geometry_that_is_none_is_refused(geometry, words):
    with pytest.raises(InputError, match=f"^geometry: .*{words}"):
        assess([1, 2], geometry=geometry)


@pytest.mark.parametrize(("keys", "others"), [({"x0": 1}, ["tail"]), (BOX, ["box (does as well)"])])
def test_the_plot_has_only_an_alternative_that_does_as_well(keys, others):
    figure = draw_assessment(assess(simulate(Model(0.6, **keys), 1000).fpt), "times")
    names = [text.get_text().split(",")[0] for text in figure.legends[0].get_texts()]
    assert names == ["data", "compounded walk", "Lévy flight", *others]
    assert len(figure.axes[0].lines) == len(names) + 1  # the data's error bars are a line too
