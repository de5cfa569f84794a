import math

import numpy as np
import pytest
import yaml

from studies import ROOT, SUMMARY, Study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """All the examples in one run, given by --configfile over the folder's own config."""
    folder = tmp_path_factory.mktemp("examples")
    paths = sorted((ROOT / "config" / "examples").glob("*.yaml"))
    sweeps = [sweep for path in paths for sweep in yaml.safe_load(path.read_text())["sweeps"]]
    (folder / "all.yaml").write_text(yaml.dump({"sweeps": sweeps}))
    study = Study(folder, "sweeps: [{name: never merged, alpha: 1, x0: 1, particles: 1}]")
    study.run(SUMMARY, "--configfile", str(folder / "all.yaml"))
    return study


def test_every_example_agrees_with_its_law(study):
    summary = study.table()
    assert "never merged" not in set(summary.sweep) and summary.sweep.nunique() > 10
    summary = summary[summary.particles > 0]
    has_no_law = (summary.process == "levy") & (summary.dimension > 1) & (summary["dt"] > 0)
    assert set(summary.verdict[~has_no_law]) == {"agrees"}
    free = summary.length.isna() & summary.potential.isna()
    assert summary.fit_status[~free].str.startswith("not a power law").all()
    far = summary[summary.sampler == "tail"]
    assert len(far) == 6 and np.allclose(far.exponent, 1 + 0.5 / far.alpha, rtol=0.04)
    at_a_wall = summary.x0.isin([0.03, 0.97])  # few outlive the first instants, so a fit may refuse
    rates = summary[~at_a_wall | summary.decay_rate.notna()].dropna(subset="decay_rate_theory")
    in_steps = rates.reset_period.notna()
    assert rates.decay_status[in_steps].str.startswith("not fitted").fillna(False).all()
    rates = rates[~in_steps]
    assert (
        (rates.decay_rate - rates.decay_rate_theory).abs()
        < rates.decay_rate_high - rates.decay_rate_low
    ).all()


def test_a_barrier_holds_the_walk_and_not_the_flight(study):
    pairs = study.table("walk_against_flight").query("sweep == 'barrier on one clock'")
    low, high = (pairs.query(f"beta == {beta}").iloc[0] for beta in (2, 20))
    assert set(pairs.compared) == {"decay_rate"} and high.distinguishable
    assert low.walk_decay_rate / high.walk_decay_rate > 5e4
    assert high.flight_decay_rate / low.flight_decay_rate == pytest.approx(6 / 7, rel=0.05)


def test_a_walk_finds_a_sphere_more_often_than_a_flight_and_a_small_target_sooner(study):
    rows = study.table().query("sweep == 'finding a sphere'").groupby("process")
    walk, flight = rows.get_group("compounded"), rows.get_group("levy")
    assert np.allclose(walk.absorbed_fraction, 0.5, atol=0.02)
    assert set(flight.verdict) == {"inconclusive"}
    assert flight.absorbed_fraction.is_monotonic_increasing
    limit = 1 - flight.escaped_share_continuum
    assert (flight.absorbed_fraction / limit).between(0.8, 1.1).all() and (limit < 0.5).all()
    cell = study.table().query("sweep == 'target in a cell' and radius == 0.001")
    assert np.allclose(cell["mean"], (1 / 0.003) ** cell.alpha, rtol=0.03)


def test_known_rates_and_shares(study):
    rows = study.table().query("dt == 0").groupby("sweep")
    interval, well, drift = (
        rows.get_group(name) for name in ("interval", "harmonic well", "drift")
    )
    assert np.allclose(
        interval.decay_rate_theory, (math.pi / interval.length) ** (2 * interval.alpha)
    )
    assert np.allclose(interval.left_share, 0.5, atol=0.007)
    assert np.allclose(well.decay_rate_theory, well.beta**well.alpha)
    away = drift[drift.potential == "-x"]
    assert np.allclose(away.escaped_share_theory, 1 - 1 / math.e)
    assert np.allclose(away.escaped_share, 1 - 1 / math.e, atol=0.009)


def test_the_overview_tells_rows_apart_and_gives_each_its_main_estimate(study):
    summary, overview = study.table(), study.table("overview")
    assert overview.shape[1] <= 15 and overview.verdict.equals(summary.verdict)
    assert not overview.loc[:, :"verdict"].duplicated().any()
    for label, quantity in overview.quantity.items():
        cells = [quantity + end for end in ("", "_low", "_high", "_theory")]
        shown = overview.loc[label, "estimate":"estimate_theory"]
        np.testing.assert_array_equal(shown.astype(float), summary.loc[label, cells].astype(float))
    assert set(overview.quantity[summary.sampler == "tail"]) == {"exponent"}
    assert set(overview.quantity[summary.sweep == "harmonic well"]) == {"mean"}
