"""The package as users install it, and the workflow as another one imports it."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from studies import ROOT

pytestmark = pytest.mark.install
SMALL = "paper_figures: true\nsweeps: [{name: small, alpha: 0.5, x0: 1, particles: 1e4}]\n"


def call(*command, cwd=None):
    """With no environment activated."""
    environment = {key: value for key, value in os.environ.items() if key != "VIRTUAL_ENV"}
    environment["PATH"] = os.defpath
    done = subprocess.run(
        [str(word) for word in command], cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    call(sys.executable, "-m", "venv", folder)
    return folder / "bin"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_and_run_with_no_checkout(programs, tmp_path, source):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        (target,) = tmp_path.glob("*.whl")
    call(programs / "pip", "uninstall", "--yes", "fptsweep")
    call(programs / "pip", "install", "--constraint", ROOT / "envs/requirements.lock", target)
    call(programs / "fptsweep", "init", "study", cwd=tmp_path)
    if source == "git":  # the wheel runs the shipped study
        (tmp_path / "study/config/config.yaml").write_text(SMALL)
    assert str(ROOT) not in call(programs / "fptsweep", "run", "--cores", 2, cwd=tmp_path / "study")
    results = tmp_path / "study" / "results"
    assert "disagrees" not in set(pd.read_csv(results / "tables/summary.csv").verdict)
    assert (results / "report.html").stat().st_size > 100_000
    assert (results / "figures/paper/mean_fpt.pdf").exists()


@pytest.mark.parametrize("prefix", ["", "passage/"])
def test_import_as_a_module(tmp_path, prefix):
    (tmp_path / "Snakefile").write_text(
        f"""
config["theirs"] = 1

module passage:
    snakefile: "{ROOT}/workflow/Snakefile"
    config: {{"sweeps": [{{"name": "imported", "alpha": 0.5, "x0": 1, "particles": 5000}}]}}
    {f'prefix: "{prefix}"' if prefix else ""}

use rule * from passage as passage_*

rule mine:
    default_target: True
    input: rules.passage_all.input
"""
    )
    command = sys.executable, "-m", "snakemake", "--cores", 2
    call(*command, cwd=tmp_path)
    (row,) = pd.read_parquet(tmp_path / prefix / "results/tables/summary.parquet").itertuples()
    assert row.sweep == "imported" and len(pd.read_parquet(tmp_path / row.samples)) == 5000
    assert (tmp_path / prefix / "results/report.html").exists()
    assert "Nothing to be done" in call(*command, cwd=tmp_path)
