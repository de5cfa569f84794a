"""Random histories of one folder, checked against fresh runs: `python tests/support/histories.py 10`.

A history takes every step below in a seeded order. Runs are real, and `.snakemake` stays unless
a step deletes it. The fresh runs keep all their samples.
"""

import copy
import random
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from studies import ROOT, SUMMARY, Study, assert_same_results

START = [
    {"name": "first", "alpha": [0.5, 0.8], "x0": 2, "particles": 3000, "keep": 1000},
    {"name": "second", "alpha": 0.5, "x0": 2, "particles": 2000},
]
# Another version of the code, whose tallies differ from ours in every cell.
DOUBLED_TIMES = """
_plain = as_cells


def as_cells(tally):
    sums = tally.sums * [[[1]], [[2]], [[4]], [[0]]]
    return _plain(Tally(tally.first + 32, sums, tally.alive))
"""


class Checkout:
    """A copy of the project, in which the code can change. It remembers its fresh runs."""

    def __init__(self, folder):
        self.folder, self.root, self.fresh = folder, folder / "checkout", {}
        for name in ("workflow", "scripts", "profiles", "config", "envs"):
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / name, self.root / name, ignore=ignored)
        shutil.copy(ROOT / "Snakefile", self.root)
        self.source = self.root / "workflow/fptsweep/sweep/storage/tally_file.py"
        self.ours = self.source.read_text()

    def change(self):
        self.source.write_text(self.ours + DOUBLED_TIMES * (self.source.read_text() == self.ours))

    def fresh_run(self, config, *target):
        key = config, self.source.read_text(), target
        if key not in self.fresh:
            self.fresh[key] = Study(self.folder / f"fresh {len(self.fresh)}", config, self.root)
            self.fresh[key].run(*target)
        return self.fresh[key]


class History:
    def __init__(self, checkout, seed):
        self.checkout, self.chance, self.told = checkout, random.Random(seed), []
        self.study = Study(checkout.folder / f"history {seed}", root=checkout.root)
        self.sweeps, self.checked, self.kept = copy.deepcopy(START), [], {}

    @property
    def config(self):
        return yaml.dump({"sweeps": self.sweeps})

    def run(self, *flags):
        output = self.study.configure(self.config).run(*flags)
        assert self.kept.items() <= self.study.shards().items(), self.told
        self.kept = self.study.shards()
        return output

    def check(self, *target):
        self.told.append("CHECK")
        self.run(*target)
        fresh = self.checkout.fresh_run(re.sub(r"keep: \d+", "keep: all", self.config), *target)
        assert_same_results(fresh, self.study)
        for path in fresh.folder.glob("results/tables/*.parquet"):
            expected = fresh.table(path.stem)
            pd.testing.assert_frame_equal(self.study.table(path.stem), expected, rtol=1e-10)
        if not target:
            assert pictures(self.study) == pictures(fresh), self.told
        self.checked.append(copy.deepcopy(self.sweeps))

    def edit(self):
        sweep = self.chance.choice(self.sweeps)
        sweep["x0"] += 1

    def revert(self):
        """A, then B, then A again, with a run of each."""
        before = copy.deepcopy(self.chance.choice(self.checked))
        self.sweeps = [before[0] | {"alpha": 0.7}]
        self.run(SUMMARY)
        self.sweeps = before

    def rename(self):
        self.chance.choice(self.sweeps)["name"] += "_b"

    def grow(self):
        self.chance.choice(self.sweeps)["particles"] += 1500

    def shrink(self):
        self.chance.choice(self.sweeps)["particles"] //= 2

    def lose_a_shard(self):
        self.lose("samples")

    def lose_counts(self):
        self.lose("counts")

    def lose(self, kind):
        used = {Path("results", kind, Path(folder).name) for folder in self.study.table().samples}
        if names := [name for name in self.kept if name.parent in used]:
            name = self.chance.choice(names)
            del self.kept[name]
            (self.study.folder / name).unlink()

    def keep_more(self):
        self.sweeps[0]["keep"] += 700

    def keep_fewer(self):
        for sweep in self.sweeps:
            sweep["keep"] = sweep.get("keep", 1000) // 2

    def delete_work(self):
        shutil.rmtree(self.study.folder / "results/work")

    def delete_snakemakes_records(self):
        shutil.rmtree(self.study.folder / ".snakemake")

    def move(self):
        self.study.folder = self.study.folder.rename(f"{self.study.folder} moved")

    def dry_run(self):
        """Of another config, which must leave no trace."""
        before = files(self.study)
        self.study.configure(self.config.replace("x0: ", "x0: 1")).run("--dry-run")
        assert files(self.study) == before

    def one_target(self):
        self.run(f"results/figures/sweeps/{self.chance.choice(self.sweeps)['name']}")

    def force_all(self):
        self.run(SUMMARY, "--forceall")

    def change_the_code(self):
        self.checkout.change()

    STEPS = (
        *(edit, revert, rename, grow, shrink, lose_a_shard, delete_work),
        *(delete_snakemakes_records, move, dry_run, one_target, force_all, change_the_code),
        *(keep_more, keep_fewer, lose_counts),
    )

    def live(self, steps_between_checks):
        self.check(SUMMARY)
        steps = self.chance.sample(self.STEPS, len(self.STEPS))
        for number, step in enumerate(steps, start=1):
            self.told.append(step.__name__)
            step(self)
            if number % steps_between_checks == 0 and number < len(steps):
                self.check(SUMMARY)
        self.check()
        assert "Nothing to be done" in self.run()


def files(study):
    return {path: path.stat().st_mtime_ns for path in study.folder.glob("results/**/*")}


def pictures(study):
    """Every figure's name, and the pixels of the PNGs."""
    paths = study.folder.glob("results/figures/**/*.p*")
    return {p.relative_to(study.folder): p.suffix == ".png" and p.read_bytes() for p in paths}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        checkout = Checkout(Path(scratch))
        for seed in range(1, int(sys.argv[1]) + 1):
            history = History(checkout, seed)
            history.live(steps_between_checks=1 + seed % 3)
            print(f"{seed}: {', '.join(history.told)}", flush=True)
