"""Real runs of the workflow, in a folder of their own."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]
SUMMARY = "results/tables/summary.parquet"
STORES = ("samples", "counts")


class Study:
    def __init__(self, folder, config=None, root=ROOT):
        self.folder, self.root = Path(folder), root
        if config is not None:
            self.configure(config)

    def configure(self, config):
        path = self.folder / "config" / "config.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(config if isinstance(config, bytes) else config.encode())
        return self

    def command(self, *flags, cores=2):
        place = ["--directory", str(self.folder)] + ["--cores", str(cores)] * bool(cores)
        return [sys.executable, "-m", "snakemake", *flags, *place]

    def attempt(self, *flags, cores=2, **options):
        done = subprocess.run(
            self.command(*flags, cores=cores),
            cwd=self.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=1200,
            **options,
        )
        return done.returncode, done.stdout

    def run(self, *flags, **options):
        code, output = self.attempt(*flags, **options)
        assert code == 0, output
        return output

    def refusal(self, *flags, **options):
        code, output = self.attempt(*flags, **options)
        assert code != 0, output
        assert "Traceback" not in output, output
        return output

    def table(self, name="summary"):
        return pd.read_parquet(self.folder / "results" / "tables" / f"{name}.parquet")

    def shards(self):
        """Each shard's and count file's name, with what would change if it were written again."""
        paths = sorted(
            p for kind in STORES for p in self.folder.glob(f"results/{kind}/*/*.parquet")
        )
        return {p.relative_to(self.folder): (p.stat().st_ino, p.stat().st_mtime_ns) for p in paths}

    def jobs(self):
        """The last run's jobs of each rule, from Snakemake's own count in its log."""
        log = max(self.folder.glob(".snakemake/log/*")).read_text()
        table = re.search(r"Job stats:\n.*\n.*\n((?:\w+ +\d+\n)+)", log)
        return {rule: int(n) for rule, n in re.findall(r"(\w+) +(\d+)", table[1] if table else "")}

    def samples(self):
        """Each point's particles, as far as a row uses them."""
        counts = self.table().groupby("samples").particles.max()
        return {
            name: pd.read_parquet(self.folder / name).query(f"particle < {count}")
            for name, count in counts.items()
        }


def assert_same_results(first, second):
    pd.testing.assert_frame_equal(first.table(), second.table(), rtol=1e-10)
    expected = first.samples()
    for name, samples in second.samples().items():
        wanted = expected[name]
        if (second.folder / name.replace("samples", "counts", 1)).exists():
            wanted = wanted.loc[samples.particle].reset_index(drop=True)
        pd.testing.assert_frame_equal(samples, wanted, check_exact=True)
