"""Time whole runs of the workflow, each beside a baseline from the same run."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from fptsweep import Model, simulate
from fptsweep.sweep import bundle

SUMMARY = "results/tables/summary.parquet"


@dataclass(frozen=True)
class Cost:
    seconds: float
    seconds_to_summary: float
    cpu: float
    megabytes: float
    disk: float
    estimate: str


def run(sweep: str | None, *flags: str) -> Cost:
    """From an empty folder, on two cores. No sweep means the shipped study."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if sweep:
            (folder / "config").mkdir()
            (folder / "config/config.yaml").write_text(f"sweeps: [{{{sweep}}}]")
        command = [sys.executable, "-m", "snakemake", *flags, "--cores", "2", "--directory", name]
        with (folder / "output").open("w") as output:
            began = time.time()
            process = subprocess.Popen(command, cwd=bundle.root(), stdout=output, stderr=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.time() - began
        text = (folder / "output").read_text()
        if status:
            sys.exit(text)
        disk = sum(path.stat().st_size for path in folder.glob("results/**/*")) / 1e6
        to_summary = max((p.stat().st_mtime - began for p in folder.glob(SUMMARY)), default=0.0)
    (estimate,) = re.findall("Estimated: (.*)", text)
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(seconds, to_summary, cpu, usage.ru_maxrss / 1024, disk, estimate)


def used(cost: Cost) -> str:
    spent = f"{cost.cpu:.0f} s of CPU and {cost.disk:.0f} MB"
    return f"{cost.seconds:.1f} s; used {spent}, estimated {cost.estimate}"


def shipped() -> None:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        print(f"The shipped study, compilation included: {used(run(None))}")
        del os.environ["NUMBA_CACHE_DIR"]


def cheap_points() -> None:
    simulate(Model(0.5, 1), 10)  # compiles
    starts = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", "import numba, pandas, scipy.special, pyarrow.parquet"],
            check=True,
        )
        starts.append(time.perf_counter() - began)
    cost = run("alpha: {from: 0.3, to: 1, count: 100}, x0: 2, particles: 1e4", SUMMARY)
    share = cost.seconds / 100 / min(starts)
    print(f"100 cheap points: {share:.2f} of an import ({min(starts):.2f} s) each; {used(cost)}")


def throughput() -> None:
    model, count, part = Model(0.6, 2, "levy", 0.03, length=4), 10**8, 10**7
    simulate(model, 10)

    def kernel_seconds() -> float:
        began = time.perf_counter()
        simulate(model, part, t_max=1000, threads=2)
        return (time.perf_counter() - began) * count / part

    before = kernel_seconds()
    cost = run(f"process: levy, alpha: 0.6, x0: 2, dt: 0.03, length: 4, particles: {count}")
    alone = (before + kernel_seconds()) / 2
    print(
        f"1e8 particles of {2e6 * alone / count:.1f} µs: {alone / cost.seconds_to_summary:.0%} of "
        f"the kernels' throughput up to the tables, {alone / cost.seconds:.0%} with figures and "
        f"report; {used(cost)}"
    )


def memory() -> None:
    for count in ("1e7", "1e8"):
        cost = run(f"alpha: 0.6, x0: 2, dt: 0.125, t_max: 1000, particles: {count}", SUMMARY)
        print(f"{count} particles: peak {cost.megabytes:.0f} MB; {used(cost)}")


def dry_runs() -> None:
    for starts in (10, 100):
        grid = f"alpha: {{from: 0.3, to: 1, count: 100}}, x0: {{from: 1, to: 2, count: {starts}}}"
        cost = run(grid + ", dt: 0.125, particles: 1e5", "--dry-run")
        print(f"A dry run of {100 * starts:,} points: {cost.seconds:.1f} s")


PARTS = {part.__name__: part for part in (shipped, cheap_points, memory, throughput, dry_runs)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    for chosen in parser.parse_args().only:
        PARTS[chosen]()
