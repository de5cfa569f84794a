"""A study as it is met at the terminal: init, run, status and clean."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from fptsweep import InputError, Model, load, simulate
from fptsweep.cli import main
from fptsweep.sweep.config.reading import read_study
from fptsweep.sweep.config.source import choose_study
from fptsweep.sweep.terminal import moved_by_lattice
from studies import ROOT, SUMMARY, Study

CONFIG = """\
sweeps:
  - {name: near, alpha: [0.5, 0.8], x0: 1, particles: 2e4}
  - {name: far away, alpha: 0.5, x0: 9, particles: 1000}
"""


def fptsweep(*words, cwd):
    command = [sys.executable, "-m", "fptsweep", *words]
    done = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout.decode()
    return done.stdout.decode()


@pytest.fixture(scope="module")
def one_sweep(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("one sweep"), CONFIG)
    flags = "--cores", "2", "--", "results/figures/sweeps/near"
    return study, fptsweep("run", *flags, cwd=study.folder)


@pytest.fixture
def study(one_sweep, tmp_path, monkeypatch):
    study = Study(shutil.copytree(one_sweep[0].folder, tmp_path / "copy"))
    monkeypatch.chdir(study.folder)
    return study


@pytest.fixture
def says(capsys):
    def command(*words):
        main(list(words))
        return capsys.readouterr().out

    return command


def test_one_sweep_runs_alone_with_a_job_for_each_point(one_sweep):
    study = one_sweep[0]
    assert len(study.shards()) == 2 and not [n for n in study.shards() if "_x9_" in str(n)]
    once = dict.fromkeys(["tally", "fit", "compare", "draw_sweep"], 1)
    assert study.jobs() == once | {"simulate": 2, "total": 6}


def test_a_run_prints_its_cost_progress_and_findings_and_no_more(one_sweep):
    assert re.fullmatch(
        r"Using workflow specific profile .*\n"  # Snakemake says this before it reads any rule
        r"fptsweep: using config/config.yaml\n"
        r"fptsweep: 3 points, .* of disk\.\n"
        r"(After \d+ (s|min): .*\n)*"
        r"Of 2 rows: 2 agree with the theory, 0 disagree, 0 inconclusive\.\n"
        r"The figures are in .*\n",
        one_sweep[1],
    ), one_sweep[1]


def test_a_dry_run_names_each_point_and_takes_a_workflow_profile(tmp_path):
    Study(tmp_path, CONFIG)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/config.yaml").write_text("dry-run: true\nforce-use-threads: true\ncores: 1\n")
    output = fptsweep("run", "--workflow-profile", "mine", cwd=tmp_path)
    assert "wildcards: points=compounded_alpha0.8_x1_dt0_seed1" in output
    assert re.search(r"Estimated: \d+ s of CPU time and .* of disk\.\n$", output)
    assert not (tmp_path / "results").exists()


def test_the_shipped_study_is_few_submissions(tmp_path):
    output = Study(tmp_path).run("-n", "--profile", str(ROOT / "profiles/slurm"), cores=None)
    assert "using the shipped config" in output
    assert len(re.findall(r"(?m)^rule (?!default|all)", output)) <= 20  # the others are localrule


def test_status_gives_what_is_stored_and_missing(study, says):
    output = says("status")
    assert '"near": 40,000 of 40,000 particles' in output and "out of date" in output
    assert "Missing: 1,000 particles of 1 point, about 1 s" in output
    assert re.search(r"target is results/figures/sweeps/far-away-\w+", output)


def test_clean_deletes_only_when_told_and_only_what_is_unused(study, says):
    assert "nothing to clean" in says("clean")
    before = study.shards()
    study.configure(CONFIG.replace("0.5, 0.8", "0.5").replace("2e4", "100"))
    (unused,) = (name for name in before if "alpha0.8" in str(name))
    mine = study.folder / unused.with_name("notes.txt")
    mine.write_text("mine")
    assert "No longer used: 1 shard" in says("status")
    assert str(unused.parent) in says("clean") and study.shards() == before
    says("clean", "--delete")
    del before[unused]
    assert study.shards() == before and mine.exists()


def test_clean_refuses_where_it_could_take_samples_in_use(study, says, tmp_path):
    before = study.shards()
    study.configure(CONFIG.replace("x0: 1", "x0: 2"))
    (study.folder / "results/work/last_config.txt").write_text("other.yaml")
    with pytest.raises(SystemExit, match=r"the last run here used other\.yaml"):
        says("clean", "--delete")
    (study.folder / ".snakemake/locks").mkdir(exist_ok=True)
    (study.folder / ".snakemake/locks/0.output.lock").touch()
    with pytest.raises(SystemExit, match="holds this folder's lock"):
        says("clean", "--delete", "--configfile", "config/config.yaml")
    (study.folder / "config/config.yaml").unlink()
    with pytest.raises(SystemExit, match="has no config/config"):
        says("clean", "--delete")
    assert study.shards() == before


def test_init_gives_commands_that_work_there_and_overwrites_nothing(tmp_path, says):
    says("init", str(tmp_path))
    assert not [
        path for path in tmp_path.glob("config/**/*.*") if "snakemake --" in path.read_text()
    ]
    links = [
        page.parent / link
        for page in tmp_path.rglob("*.md")
        for link in re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text())
    ]
    assert "](../docs/" in (tmp_path / "config/README.md").read_text()
    assert not [link for link in links if not link.exists()]
    assert {"README.md", "examples"} < {path.name for path in (tmp_path / "config").iterdir()}
    assert "executor: slurm" in (tmp_path / "profiles/slurm/config.yaml").read_text()
    (tmp_path / "config/config.yaml").write_text("mine")
    assert "kept" in says("init", str(tmp_path))
    assert (tmp_path / "config/config.yaml").read_text() == "mine"


@pytest.mark.parametrize("started", [False, True])
def test_the_shipped_study_never_runs_in_place_of_the_users(tmp_path, monkeypatch, says, started):
    monkeypatch.chdir(tmp_path)
    if started:
        says("init", ".")
    else:
        with pytest.raises(InputError, match="the module's config is empty"):
            choose_study([], {}, imported={})
    (tmp_path / "config.yaml").write_text(CONFIG)
    with pytest.raises(InputError, match=r"config\.yaml is not read"):
        choose_study([], {})


def test_a_start_that_the_lattice_moves_is_warned_of():
    def warnings(x0, **others):  # the sites are 0.25 apart, and a start is rounded up
        sweep = {"alpha": 1, "x0": x0, "dt": 1 / 32, "particles": 1} | others
        return list(moved_by_lattice(read_study({"sweeps": [sweep]})))

    assert not warnings(0.5) and "x0 = 0.3 becomes 0.5" in warnings(0.3)[0]
    assert "x0 = 100.3 becomes 100.5" in warnings(100.3, radius=100)[0]


def test_ctrl_c_stops_within_a_shard_and_leaves_no_lock(tmp_path):
    study = Study(tmp_path, "sweeps: [{alpha: 0.5, x0: 1, particles: 2e8}]")
    with subprocess.Popen(
        study.command(SUMMARY, cores=1),
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while run.poll() is None and not study.shards():
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGINT)
        stored = len(study.shards())
        output = run.communicate()[0]
    assert run.returncode and "Traceback" not in output and "Finished shards are kept" in output
    assert len(study.shards()) <= stored + 1
    assert not list(tmp_path.glob(".snakemake/locks/*")) and not list(tmp_path.rglob("*.partial"))
    shutil.rmtree(tmp_path / "results")


def test_a_closed_pipe_leaves_no_traceback(study):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fptsweep", "status"]
    assert subprocess.run(command, stdout=writer, stderr=subprocess.PIPE).stderr == b""
    os.close(writer)


def test_lowering_keep_counts_the_stored_samples_and_lets_clean_free_them(study, says):
    near, before = CONFIG.rpartition("  - ")[0], study.shards()
    study.configure("keep: 0\n" + near)
    assert "No longer used: no samples" in says("status")  # they are not yet counted
    assert "To simulate: 0 particles" in study.run(SUMMARY)
    assert re.search(r"in 2 count files.*\n.*\nNo longer used: 2 shards", says("status"))
    says("clean", "--delete")
    assert len(study.shards()) == 2 and not study.shards().keys() & before.keys()
    with pytest.warns(UserWarning, match="these are 0 of the row's 20,000 particles"):
        assert load().samples(0).columns.tolist() == ["particle", "fpt", "absorbed", "wall"]
    summary = study.table()
    assert "To simulate: 600 particles" in study.configure("keep: 300\n" + near).run(SUMMARY)
    pd.testing.assert_frame_equal(study.table(), summary, rtol=1e-10)
    with pytest.warns(UserWarning, match="these are 300 of the row's 20,000 particles"):
        pd.testing.assert_frame_equal(load().samples(0), simulate(Model(0.5, 1), 300))


def test_a_run_that_cannot_fit_on_its_disk_is_refused_before_any_job(tmp_path):
    def small_files():  # so that no failure of this test can fill a disk
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    (tmp_path / "sitecustomize.py").write_text(
        "import shutil\nusage = shutil.disk_usage('.')._replace(free=5e6)\n"
        "shutil.disk_usage = lambda path: usage\n"
    )
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    limits = {"env": os.environ | {"PYTHONPATH": path}, "preexec_fn": small_files}
    study = Study(tmp_path, "sweeps: [{alpha: 0.5, x0: 1, particles: 1e6}]")
    output = study.refusal(SUMMARY, **limits)
    assert "has 5.0 MB free" in output and "`keep: 1e6`" in output
    warning, cost = study.run(SUMMARY, "--dry-run", **limits).splitlines()[-2:]
    assert warning.startswith("Warning: the study needs about") and "Estimated" in cost
    assert not (tmp_path / "results").exists()
    assert "cannot write" in study.refusal(SUMMARY, "--config", "check_disk=false", **limits)
