"""Sweeps on the real two-node cluster that tests/support/slurm_cluster.sh starts."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from studies import ROOT, SUMMARY, Study, assert_same_results

pytestmark = pytest.mark.slurm
KEEP = "keep: 1e4, "
CONFIG = f"""\
job_minutes: 0.002
sweeps:
  - {{alpha: [0.4, 0.8], x0: 2, dt: 0.125, particles: 8e5}}
  - {{alpha: 0.6, x0: 2, dt: 0.125, {KEEP}particles: [1e5, 4e7]}}
"""
SMALL = "sweeps: [{alpha: 0.8, x0: 2, dt: 0.125, particles: 2e5}]\n"
ON_CLUSTER = [
    *("--profile", str(ROOT / "profiles/slurm")),
    *("--slurm-init-seconds-before-status-checks", "2"),
    *("--seconds-between-status-checks", "1"),
]
# Makes every simulate job hold 700 MB more, which is past its first request and within its second.
BALLAST = """
import sys, time
if "--target-jobs" in sys.orig_argv and "slurm-jobstep" not in sys.orig_argv:
    if sys.orig_argv[sys.orig_argv.index("--target-jobs") + 1].startswith("simulate"):
        ballast = b"x" * 750_000_000
        time.sleep(3)
"""
LATE_SQUEUE = """#!/bin/sh
while [ -n "$({real} "$@")" ]; do sleep 1; done
"""


@pytest.fixture
def jobs():
    """What SLURM recorded of the jobs that ended during the test."""
    record = Path(os.environ["TEST_CLUSTER_JOBS"])
    before = len(record.read_text())
    return lambda: [
        dict(re.findall(r"(\w+)=(\S*)", line)) for line in record.read_text()[before:].splitlines()
    ]


def local(folder, config):
    study = Study(folder, config)
    study.run(SUMMARY)
    return study


def test_a_study_spreads_over_both_nodes_and_equals_a_local_run(tmp_path, jobs):
    study = Study(tmp_path / "on the cluster", CONFIG)
    study.run(*ON_CLUSTER, cores=None)
    assert {job["NodeList"] for job in jobs()} == {"node1", "node2"}
    assert {(job["JobState"], job["ProcCnt"]) for job in jobs()} == {("COMPLETED", "1")}
    assert (study.folder / "results/report.html").exists()
    assert len(list(study.folder.glob("results/counts/*/*"))) >= 3
    assert_same_results(local(tmp_path / "local", CONFIG.replace(KEEP, "keep: 2e5, ")), study)


def cancelled_once(study, *flags, env=None):
    with subprocess.Popen(
        study.command(SUMMARY, *ON_CLUSTER, *flags, cores=None), cwd=ROOT, env=env
    ) as run:
        deadline, running = time.monotonic() + 120, []
        while not running and time.monotonic() < deadline:
            time.sleep(0.2)
            running = subprocess.check_output(
                ["squeue", "-h", "-t", "RUNNING", "-o", "%i"], text=True
            ).split()
        subprocess.run(["scancel", *running], check=True)
        assert run.wait(600) == 0


def test_a_cancelled_job_is_retried(tmp_path, jobs):
    study = Study(tmp_path / "cluster", SMALL)
    cancelled_once(study)
    assert [job["JobState"] for job in jobs()][:2] == ["CANCELLED", "COMPLETED"]
    assert_same_results(local(tmp_path / "local", SMALL), study)


@pytest.fixture
def forgetful_slurm():
    config = Path("/etc/slurm/slurm.conf")  # the test cluster's own, in its mount namespace
    before = config.read_text()
    config.write_text(before + "MinJobAge=2\n")
    subprocess.run(["scontrol", "reconfigure"], check=True)
    yield
    config.write_text(before)
    subprocess.run(["scontrol", "reconfigure"], check=True)


def test_jobs_that_slurm_forgets_are_not_waited_for(tmp_path, jobs, forgetful_slurm):
    """With the flag that copied profiles have, and with no look until the jobs have left the queue."""
    late = tmp_path / "bin" / "squeue"
    late.parent.mkdir()
    late.write_text(LATE_SQUEUE.format(real=shutil.which("squeue")))
    late.chmod(0o755)
    study = Study(tmp_path / "cluster", SMALL)
    path = {"PATH": f"{late.parent}:{os.environ['PATH']}"}
    cancelled_once(study, "--slurm-status-command", "squeue", env=os.environ | path)
    assert [job["JobState"] for job in jobs()] == ["CANCELLED", "COMPLETED", "COMPLETED"]
    (log,) = study.folder.glob(".snakemake/log/*")
    assert "is no longer listed, and did not finish" in log.read_text()
    assert_same_results(local(tmp_path / "local", SMALL), study)


def test_a_job_over_its_memory_is_retried_with_more(tmp_path, jobs):
    (tmp_path / "sitecustomize.py").write_text(BALLAST)
    study = Study(tmp_path / "cluster", SMALL)
    study.run(SUMMARY, *ON_CLUSTER, cores=None, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    killed, retried, *_ = jobs()
    assert killed["JobState"] != "COMPLETED" and retried["JobState"] == "COMPLETED"
    first, second = (int(re.search(r"mem=(\d+)M", job["Tres"])[1]) for job in (killed, retried))
    assert first < 750 and second == 2 * first
    assert any(
        "memory limit" in log.read_text()
        for log in study.folder.glob(".snakemake/slurm_logs/**/*.log")
    )
    assert_same_results(local(tmp_path / "local", SMALL), study)
