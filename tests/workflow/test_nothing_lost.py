"""No finished shard is redone, deleted or miscounted, whatever happens to a run."""

import errno
import json
import random
import resource
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import kill_trials
from fptsweep import InputError, Model, simulate
from fptsweep.model import FIELDS, kinds
from fptsweep.model.point import Point
from fptsweep.sweep.config.reading import load_study
from fptsweep.sweep.planning.estimates import of_simulation
from fptsweep.sweep.planning.missing import missing_files
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.shards import Shard, write_shard
from studies import ROOT, SUMMARY, Study, assert_same_results

FIRST = "  - {name: first, alpha: [0.5, 0.8], x0: 2, dt: 0.125, particles: 4000}\n"
SECOND = "  - {name: second, alpha: 0.5, x0: 2, dt: [0, 0.125], particles: 3000}\n"
CONFIG = "sweeps:\n" + FIRST + SECOND


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("finished"), CONFIG)
    study.run(SUMMARY, cores=1)
    return study


@pytest.fixture
def study(finished, tmp_path):
    """A copy without Snakemake's own records, as after a move to another machine."""
    shutil.copytree(
        finished.folder, tmp_path / "moved", ignore=shutil.ignore_patterns(".snakemake")
    )
    return Study(tmp_path / "moved")


def test_a_copied_folder_is_current_and_other_job_sizes_change_no_sample(study):
    before = study.shards()
    assert "Nothing to be done" in study.run(SUMMARY)
    study.configure("job_minutes: 1e-5\nsweeps:\n" + FIRST.replace("4000", "9000")).run(SUMMARY)
    assert before.items() < study.shards().items()
    last = study.table().query("alpha == 0.8").iloc[0]
    pd.testing.assert_frame_equal(
        study.samples()[last.samples], simulate(Model(0.8, 2, dt=0.125), 9000)
    )


def test_bad_shards_are_all_named_and_the_cure_works(study, finished):
    truncated, foreign, overlapped = (
        study.folder / n for n in study.shards() if n.name.startswith("0" * 14)
    )
    shutil.copy(overlapped, foreign)
    truncated.write_bytes(truncated.read_bytes()[:-100])
    twin = shutil.copy(overlapped, overlapped.with_name(f"{10:014d}-{20:014d}.parquet"))
    output = study.refusal(SUMMARY)
    for path, cause in ((truncated, "is truncated"), (foreign, "is foreign"), (twin, "overlap")):
        assert f"{path.relative_to(study.folder)} {cause}" in output
        path.unlink()
    study.run(SUMMARY)
    assert_same_results(finished, study)


def test_a_flipped_byte_is_found(study):
    path = study.folder / next(iter(study.shards()))
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    shutil.rmtree(study.folder / "results" / "work")
    assert f"{path.name} is truncated or damaged" in study.refusal(SUMMARY)


def planned(study):
    return Plan(load_study(study.folder / "config/config.yaml"))


def surveyed(study):
    return missing_files(planned(study), Layout(study.folder / "results"))


def test_a_newer_format_a_stray_file_and_a_wrong_revision_are_refused(study, monkeypatch):
    path = study.folder / next(iter(study.shards()))
    with monkeypatch.context() as patch:
        wrong = replace(kinds.walks.LATTICE_WALK, retracted=lambda model, revision: "it leaned.")
        patch.setattr(kinds, "KINDS", (wrong, *kinds.KINDS))
        with pytest.raises(
            InputError, match=r"revision \d of its sampler, which is known to be wrong"
        ):
            surveyed(study)
    table = pq.read_table(path)
    metadata = json.loads(table.schema.metadata[b"fptsweep"]) | {"format_version": 2}
    pq.write_table(table.replace_schema_metadata({"fptsweep": json.dumps(metadata)}), path)
    with pytest.raises(InputError, match=f"{path.name} has format version 2.*Upgrade"):
        surveyed(study)
    path.rename(path.with_name("mine.parquet"))
    with pytest.raises(InputError, match=r"mine\.parquet is not a shard"):
        surveyed(study)


def test_every_overlap_is_named_at_once(study):
    path = study.folder / next(iter(study.shards()))
    twins = [shutil.copy(path, Shard(n, n + 10, path.parent).path) for n in (10, 30, 50)]
    with pytest.raises(InputError) as refusal:
        surveyed(study)
    assert all(f"{path} and {twin} overlap" in str(refusal.value) for twin in twins)


def test_a_shard_that_cannot_be_read_is_not_called_damaged(study):
    path = study.folder / next(iter(study.shards()))
    path.unlink()
    path.symlink_to(path.name)  # permissions would not stop root
    with pytest.raises(
        InputError, match=r"cannot read .*symbolic links\. The shard may well be whole"
    ):
        surveyed(study)


def test_format_1_opens_and_extends(tmp_path):
    study = Study(shutil.copytree(ROOT / "tests/data/format_1", tmp_path / "old"))
    before = study.shards()
    old = {name.parent.as_posix(): pd.read_parquet(study.folder / name) for name in before}
    config = (study.folder / "config/config.yaml").read_text()
    assert "All are stored: 0 simulation jobs" in study.run(SUMMARY)
    assert study.shards() == before and "simulate" not in study.jobs()
    study.configure(config.replace("300", "[300, 2000]")).run(SUMMARY)
    assert before.items() < study.shards().items() and set(study.table().samples) == set(old)
    for name, samples in study.samples().items():
        assert samples.particle.tolist() == list(range(2000))
        pd.testing.assert_frame_equal(samples[:300], old[name], check_exact=True)
    for _, row in study.table().query("particles == 300").iterrows():
        model = Model(**row[list(FIELDS)].dropna())
        if model.kind.revision == 1:  # a sampler that draws differently needs a new one
            assert simulate(model, 300, row.seed).fpt.tolist() == pytest.approx(
                old[row.samples].fpt.tolist()
            )


def test_one_failed_point_leaves_the_others(tmp_path, finished):
    study, blocked = Study(tmp_path, CONFIG), finished.table().query("alpha == 0.8").samples.iloc[0]
    (tmp_path / blocked).parent.mkdir(parents=True)
    (tmp_path / blocked).write_text("a file where the folder should be")
    output = study.refusal(SUMMARY)
    assert (
        "alpha = 0.8" in output
        and "cannot write" in output
        and "The log is results/logs/simulate/" in output
        and ".smk" not in output
    )
    before = study.shards()
    assert len({name.parent for name in before}) == 2
    (tmp_path / blocked).unlink()
    study.run(SUMMARY)
    assert before.items() < study.shards().items()
    assert_same_results(finished, study)


def test_a_write_that_runs_out_of_room_leaves_no_partial_shard(tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    study = Study(tmp_path, "sweeps: [{alpha: 0.5, x0: 1, particles: 1e6}]")
    assert "Free some space" in study.refusal(SUMMARY, preexec_fn=small_files)
    assert not list(tmp_path.rglob("*.partial")) and not study.shards()


@pytest.mark.parametrize("layout", ["plain", "another device", "a quota's boundary"])
def test_a_reader_never_sees_a_shard_in_the_making(tmp_path, monkeypatch, layout):
    place, point = Layout(tmp_path), Point.of(Model(0.5, 1))
    folder, rename = place.samples(point), Path.replace

    def refusing(source, target):
        if "work" in source.parts[-3:]:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return rename(source, target)

    if layout != "plain":
        monkeypatch.setattr(Path, "replace", refusing)
    if layout == "another device":
        monkeypatch.setattr(files, "_device", lambda path: "work" in path.parts[-2:])

    def blocks():
        yield simulate(point.model, 10)
        assert not list(folder.iterdir())
        assert [first for first, _ in place.half_written(folder)] == [0]

    write_shard(point, Shard(0, 10, folder), blocks(), place.staging(folder))
    pd.testing.assert_frame_equal(pd.read_parquet(folder), simulate(point.model, 10))
    assert not list(tmp_path.rglob("*.partial"))


def test_a_bad_config_touches_nothing(tmp_path):
    output = Study(tmp_path, CONFIG.replace("particles: 3000", "partciles: 3000")).refusal()
    assert (
        'config/config.yaml: sweep "second": unknown key "partciles". Did you mean "particles"?'
        in output
    )
    assert not (tmp_path / "results").exists()


def test_a_dry_run_says_what_it_would_cost(tmp_path, finished):
    output = Study(tmp_path, CONFIG).run("--dry-run")
    assert "3 points, 4 rows, 11,000 particles" in output and "of CPU time" in output
    assert not (tmp_path / "results").exists()
    stored = sum((finished.folder / name).stat().st_size for name in finished.shards())
    _, disk = of_simulation(planned(Study(tmp_path)), surveyed(Study(tmp_path)))
    assert stored / 2 < disk < 2 * stored


def test_a_restart_after_kill_9_equals_an_undisturbed_run(tmp_path):
    undisturbed, seconds = kill_trials.undisturbed(tmp_path / "undisturbed")
    moments = random.Random(1)
    for number, share in enumerate((moments.uniform(0.3, 0.6), moments.uniform(0.6, 0.9))):
        assert_same_results(
            undisturbed, kill_trials.killed_and_restarted(tmp_path / str(number), share * seconds)
        )
