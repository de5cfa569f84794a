"""`keep`: counts stand in for samples exactly, and no stored work is lost or done again."""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fptsweep import InputError, Model, simulate
from fptsweep.model.point import Point
from fptsweep.statistics.binning.tally import Tally
from fptsweep.sweep.config.reading import read_study
from fptsweep.sweep.jobs.simulate import simulate_slices
from fptsweep.sweep.jobs.tally import tally_shards
from fptsweep.sweep.planning import estimates
from fptsweep.sweep.planning import plan as planning
from fptsweep.sweep.planning.missing import Stored, missing_files
from fptsweep.sweep.storage.counts import CountFile, read_counts, write_counts
from fptsweep.sweep.storage.files import Layout
from fptsweep.sweep.storage.sample_tallies import tally_samples
from fptsweep.sweep.storage.tally_file import as_cells, read_tallies
from studies import ROOT

LATTICE = {"alpha": 0.6, "x0": 2, "dt": 0.125}
KINDS = [
    LATTICE,
    {"alpha": 0.7, "x0": 1, "length": 3, "dt": 0.1, "t_max": 2},
    {"alpha": 0.3, "x0": 2, "sampler": "tail"},
    {"alpha": 0.5, "x0": 1, "dt": 1, "process": "levy", "sampler": "stepwise", "t_max": 50},
    {"alpha": 0.503, "x0": 1, "process": "levy", "target": "point"},  # times up to 1e300
    {"alpha": 1, "x0": 500, "dt": 1, "t_max": 10},  # nobody arrives
]
OTHER_SAMPLERS = [
    {"alpha": 0.6, "x0": 1},
    {"alpha": 0.6, "x0": 1, "length": 2, "potential": "x"},
    LATTICE | {"sampler": "stepwise", "t_max": 10},
    LATTICE | {"sampler": "tail"},
    LATTICE | {"process": "levy"},
    LATTICE | {"steps": "pareto", "step_cutoff": 100},
    {"alpha": 0.6, "x0": 1, "process": "levy"},
    {"alpha": 0.6, "x0": 1, "process": "levy", "length": 3},
    {"alpha": 0.6, "x0": 2, "dimension": 3, "radius": 1},  # half never arrive
    {"alpha": 0.6, "x0": 2, "dimension": 2, "radius": 1},  # times pass 1e300
    {"alpha": 0.6, "x0": 0.5, "dimension": 3, "length": 1, "process": "levy", "dt": 0.1},
    LATTICE | {"reset_rate": 0.5},
    {"alpha": 0.6, "x0": 1, "reset_period": 2},
    {"alpha": 0.6, "x0": 1, "length": 3, "death_rate": 0.5},
    LATTICE | {"searchers": 5, "death_rate": 0.1},
    {"alpha": 0.6, "x0": 1, "searchers": 1e9},
]


class Folder:
    """The simulate and tally jobs of one sweep, in this process."""

    def __init__(self, path):
        self.layout = Layout(Path(path))

    def lacks(self, job_minutes=10, **sweep):
        self.plan = planning.Plan(read_study({"sweeps": [sweep], "job_minutes": job_minutes}))
        return sum(each.particles for each in missing_files(self.plan, self.layout).values())

    def run(self, **sweep):
        """Returns how many particles were simulated."""
        lacking, root, outputs = self.lacks(**sweep), self.layout.root, []
        for name, slices in self.plan.batches.items():
            fresh = {}
            simulate_slices(slices, self.layout, 2, str(root / "log"), lambda _: None, fresh)
            tasks = [
                t for piece in slices for t in Stored(piece.point, self.layout).to_tally(piece)
            ]
            outputs.append(str(root / name))
            tally_shards(tasks, 1, outputs[-1], fresh)
            tally_shards(tasks, 1, str(root / "from the disk"))
            assert (root / name).read_bytes() == (root / "from the disk").read_bytes()
        assert not missing_files(self.plan, self.layout)
        for (unit,) in self.plan.parts.values():
            point = unit.point
            samples = pa.Table.from_pandas(simulate(point.model, unit.counts[-1], 1, point.t_max))
            for (_, count), tally in read_tallies(outputs, [unit]).items():
                assert_equal(tally, tally_samples(point.model, samples[:count]))
        return lacking

    def files(self, kind="*"):
        paths = sorted(self.layout.root.glob(f"{kind}/*/*.parquet"))
        return {path: path.stat().st_mtime_ns for path in paths}

    def in_use(self):
        slices = self.plan.slices.values()
        return {f.path for piece in slices for f in Stored(piece.point, self.layout).in_use(piece)}


def assert_equal(tally, expected):
    found, wanted = as_cells(tally), as_cells(expected)
    np.testing.assert_allclose(found.pop("sums"), wanted.pop("sums"), rtol=1e-12)
    np.testing.assert_equal(found, wanted)
    np.testing.assert_array_equal(tally.sums[[0, 3]], expected.sums[[0, 3]])


@pytest.fixture(scope="module", autouse=True)
def small_count_files():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "_COUNT_SECONDS", 3e-4)  # about a thousand lattice walkers
        yield


@pytest.mark.parametrize("kind", KINDS + OTHER_SAMPLERS, ids=str)
def test_counts_equal_the_tally_of_all_samples(tmp_path, kind):
    folder = Folder(tmp_path)
    assert folder.run(**kind, keep=100, particles=[50, 700, 3000]) == 3000
    assert sum(pq.read_metadata(path).num_rows for path in folder.files("samples")) == 100


@pytest.mark.parametrize("kind", KINDS[:2] + KINDS[4:], ids=str)
def test_the_compiled_tally_equals_its_readable_twin(kind):
    settings = dict(kind)
    t_max, model = settings.pop("t_max", None), Model(**settings)
    samples = simulate(model, 3000, t_max=t_max)
    arrived = samples[samples.absorbed]
    clock = np.rint(arrived.fpt / model.dt) if model.dt else arrived.fpt
    twin = Tally.of(clock.to_numpy(), (arrived.wall == "right").to_numpy(), 3000 - len(arrived))
    assert_equal(tally_samples(model, pa.Table.from_pandas(samples)), twin)
    right = clock[arrived.wall == "right"].to_numpy()
    np.testing.assert_allclose(twin.at_wall(1).sums, Tally.of(right, 1).sums)


def test_only_the_missing_work_is_done(tmp_path):
    folder = Folder(tmp_path)
    assert folder.run(**LATTICE, keep=100, particles=5000) == 5000
    assert folder.run(**LATTICE, keep=100, particles=8000) == 3000
    assert folder.run(**LATTICE, keep=1500, particles=8000) == 1400
    assert folder.run(**LATTICE, keep=1500, particles=[5000, 8000], job_minutes=1e-7) == 0
    assert folder.run(**LATTICE, keep=0, particles=8000) == 0  # counted from the stored samples
    assert not folder.in_use() & set(folder.files("samples"))
    (size,) = {piece.count_size for piece in folder.plan.slices.values()}
    assert folder.run(**LATTICE, keep=0, particles=2 * size + 7) == 7  # a row ends inside a file
    assert folder.run(**LATTICE, particles=8000) == 6500


SWEEPS = st.fixed_dictionaries(
    {
        "keep": st.integers(0, 4000) | st.just("all"),
        "particles": st.lists(st.integers(1, 4000), min_size=1, max_size=3),
        "job_minutes": st.sampled_from([3e-6, 10]),
    }
)


@settings(max_examples=15)
@given(st.lists(st.tuples(SWEEPS, st.booleans()), min_size=2, max_size=4))
def test_after_any_history_tallies_are_right_and_what_is_unused_can_go(history):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Folder(scratch)
        for sweep, clean in history:
            before, lacking = folder.files(), folder.lacks(**LATTICE, **sweep)
            for path in set(before) - folder.in_use() if clean else ():
                path.unlink()
                del before[path]
            assert folder.run(**LATTICE, **sweep) == lacking
            assert before.items() <= folder.files().items()


@pytest.fixture
def count_file(tmp_path):
    point, stored = Point.of(Model(0.6, 1, dt=1), 4), CountFile(0, 200, tmp_path)
    tally = tally_samples(point.model, pa.Table.from_pandas(simulate(point.model, 200, t_max=4)))
    write_counts(point, stored, tally, 2, tmp_path)
    return point, stored, tally


def test_no_changed_byte_changes_a_count(count_file):
    point, stored, tally = count_file
    whole = stored.path.read_bytes()
    for place in range(len(whole)):
        flipped = whole[place] ^ (1 << place % 8)
        stored.path.write_bytes(whole[:place] + bytes([flipped]) + whole[place + 1 :])
        try:
            assert_equal(read_counts(point, stored), tally)
        except InputError as error:
            assert stored.path.name in str(error)


def test_a_newer_format_and_a_misplaced_file_are_refused(tmp_path):
    folder, sweep = Folder(tmp_path), LATTICE | {"keep": 10, "particles": 100}
    folder.run(**sweep)
    (counts,), (shard,) = folder.files("counts"), folder.files("samples")
    for source, place, words in ((counts, shard, "holds counts"), (shard, counts, "is foreign")):
        copy = Path(shutil.copy(source, place.parent))
        with pytest.raises(InputError, match=f"{copy} {words}"):
            folder.lacks(**sweep)
        copy.unlink()
    metadata = json.loads(pq.read_metadata(counts).metadata[b"fptsweep_counts"])
    newer = {"fptsweep_counts": json.dumps(metadata | {"format_version": 2})}
    pq.write_table(pq.read_table(counts).replace_schema_metadata(newer), counts)
    with pytest.raises(InputError, match=r"format version 2.*Upgrade"):
        folder.lacks(**sweep)


def test_format_1_of_the_counts_opens_and_means_what_the_manual_says(tmp_path):
    """The stored file is of the first 1,000 particles, which are also stored beside it."""
    data = Path(shutil.copytree(ROOT / "tests/data/counts_1", tmp_path / "copy"))
    (path,), samples = data.glob("counts/*/*"), pd.read_parquet(next(data.glob("samples/*/*")))
    point = Point.from_identity(
        json.loads(pq.read_metadata(path).metadata[b"fptsweep_counts"])["identity"]
    )
    tally = read_counts(point, CountFile(0, 1000, path.parent))
    assert_equal(tally, tally_samples(point.model, pa.Table.from_pandas(samples)))
    ticks = np.rint(samples.fpt / point.model.dt)
    for row in pd.read_parquet(path).query("event != 'alive'").itertuples():
        low = 2.0 ** (row.bin // 32 - 1023) * (1 + row.bin % 32 / 32)
        inside = ticks[(samples.wall == row.event) & (low < ticks) & (ticks <= row.high)]
        assert row[4:] == (len(inside), inside.sum(), (inside**2).sum(), (inside % 2).sum())


def test_a_trillion_walkers_need_under_a_gigabyte(tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "_COUNT_SECONDS", 8.0)
    folder = Folder(tmp_path)
    assert folder.lacks(**LATTICE, t_max=1000, keep=1e6, particles=1e12) == 10**12
    assert (
        estimates.of_simulation(folder.plan, missing_files(folder.plan, folder.layout)).disk < 1e9
    )


@pytest.mark.parametrize("keep", ["none", -1, 0.5, [10, 20], None, "1e20"])
def test_a_bad_keep_is_refused(keep):
    with pytest.raises(InputError, match="keep must be `all` or one whole number"):
        read_study({"sweeps": [LATTICE | {"particles": 10, "keep": keep}]})
