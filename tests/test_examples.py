import math
import re

import numpy as np
import pytest
import yaml

from studies import ROOT, Study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """All the examples in one run, given by --configfile over the folder's own config."""
    folder = tmp_path_factory.mktemp("examples")
    paths = sorted((ROOT / "config" / "examples").glob("*.yaml"))
    sweeps = [sweep for path in paths for sweep in yaml.safe_load(path.read_text())["sweeps"]]
    (folder / "all.yaml").write_text(yaml.dump({"sweeps": sweeps}))
    study = Study(folder, "sweeps: [{name: never merged, alpha: 1, x0: 1, particles: 1}]")
    study.run("--configfile", str(folder / "all.yaml"))
    return study


def test_every_example_agrees_with_its_law(study):
    summary = study.table()
    assert set(summary.sweep) == {
        "barrier",
        "drift",
        "harmonic well",
        "interval",
        "walk and flight",
    }
    assert "disagrees" not in set(summary.verdict)
    assert (
        summary.exponent.isna().all() and summary.fit_status.str.startswith("not a power law").all()
    )
    rates = summary.dropna(subset="decay_rate_theory")
    assert (
        (rates.decay_rate - rates.decay_rate_theory).abs()
        < rates.decay_rate_high - rates.decay_rate_low
    ).all()
    assert (study.folder / "results/figures/sweeps/barrier/potential.png").exists()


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


def test_the_manuals_python_runs(capsys):
    for page in (ROOT / "README.md", ROOT / "docs" / "python.md"):
        for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
            if "load(" not in code:  # that one needs a study, and has a test of its own
                exec(code, {})
    assert "ok" in capsys.readouterr().out
