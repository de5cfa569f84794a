"""Time whole runs of the workflow on two cores, each beside a baseline from the same minutes.

This process imports no sampler, since a child's peak memory would count its parent's.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from sections import parse_with_sections

ROOT = Path(__file__).resolve().parents[1]
SUMMARY = "results/tables/summary.parquet"
WALKERS = "alpha: 0.6, x0: 2, dt: 0.125, t_max: 1000"
KERNEL_TIMES = """
import timeit
from fptsweep import Model, simulate
draw = lambda: simulate(Model(0.6, 2, dt=0.125), 10**7, t_max=1000, threads=2)
print(*timeit.repeat(draw, number=1, repeat=4)[1:])
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    seconds_to_summary: float
    cpu: float
    megabytes: float
    disk: float
    estimate: str

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, peak memory {self.megabytes:.0f} MB; used {self.cpu:.0f} s of "
            f"CPU and {self.disk:.1f} MB, estimated {self.estimate}"
        )


def environment(root: Path, **settings: str) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(root / "workflow")} | settings


def run(sweep: str | None, *flags: str, root: Path = ROOT, **settings: str) -> Cost:
    """Run a sweep, or else the shipped study, in an empty folder. `settings` are exported."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if sweep:
            (folder / "config").mkdir()
            (folder / "config/config.yaml").write_text(f"sweeps: [{{{sweep}}}]")
        command = [sys.executable, "-m", "snakemake", *flags, "--cores", "2", "--directory", name]
        with (folder / "output").open("w") as output:
            began = time.time()
            process = subprocess.Popen(
                command, cwd=root, env=environment(root, **settings), stdout=output, stderr=output
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.time() - began
        text = (folder / "output").read_text()
        if status:
            sys.exit(text)
        disk = sum(path.stat().st_size for path in folder.glob("results/**/*")) / 1e6
        to_summary = max((p.stat().st_mtime - began for p in folder.glob(SUMMARY)), default=0.0)
    estimate = re.findall("Estimated: (.*)", text)[-1]
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(seconds, to_summary, cpu, usage.ru_maxrss / 1024, disk, estimate)


def shipped(options: argparse.Namespace) -> None:
    roots = [ROOT, *filter(None, [options.baseline])]
    for root in roots:
        run(None, "--dry-run", root=root)  # this writes Python's own compiled files
    with tempfile.TemporaryDirectory() as cache:
        for kernels in ("compilation included", "with compiled kernels"):
            ours, *others = (run(None, root=root, NUMBA_CACHE_DIR=cache) for root in roots)
            print(f"The shipped study, {kernels}: {ours}")
            for other in others:
                print(
                    f"  {ours.seconds / other.seconds:.2f} of the baseline's time and "
                    f"{ours.cpu / other.cpu:.2f} of its CPU time: {other}"
                )


def kernel_seconds() -> list[float]:
    """Time `simulate` on two threads, in seconds for each lattice walker."""
    output = subprocess.check_output([sys.executable, "-c", KERNEL_TIMES], env=environment(ROOT))
    return [float(seconds) / 1e7 for seconds in output.split()]


def walkers(options: argparse.Namespace) -> None:
    run(f"{WALKERS}, particles: 1e7, keep: 1e6", SUMMARY)  # this compiles the kernels
    print(
        f"1e4 walkers, which is the cost of any run: {run(f'{WALKERS}, particles: 1e4', SUMMARY)}"
    )
    before = kernel_seconds()
    for keep in ("1e6", "all"):
        for count in (options.most / 10, options.most):
            cost = run(f"{WALKERS}, particles: {count}, keep: {keep}", SUMMARY)
            after = kernel_seconds()
            each, before = statistics.median(before + after), after
            print(
                f"{count:.0e} walkers, keep: {keep}: {count * each / cost.seconds_to_summary:.0%} of "
                f"the kernel's speed ({each * 1e9:.0f} ns a walker on two threads); {cost}"
            )
    cost = run(f"{WALKERS}, particles: 1e12, keep: 1e6", "--dry-run")
    print(f"1e12 walkers, keep: 1e6: estimated {cost.estimate}")


def cheap_points(options: argparse.Namespace) -> None:
    run("alpha: 0.5, x0: 2, particles: 1e4", SUMMARY)  # this compiles the kernels
    cost = run("alpha: {from: 0.3, to: 1, count: 100}, x0: 2, particles: 1e4", SUMMARY)
    print(f"100 points of 1e4 continuum samples: {cost}")


def dry_runs(options: argparse.Namespace) -> None:
    for starts in (10, 100):
        grid = f"alpha: {{from: 0.3, to: 1, count: 100}}, x0: {{from: 1, to: 2, count: {starts}}}"
        cost = run(grid + ", dt: 0.125, particles: 1e5", "--dry-run")
        print(f"A dry run of {100 * starts:,} points: {cost.seconds:.1f} s")


SECTIONS = {section.__name__: section for section in (walkers, shipped, cheap_points, dry_runs)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline",
        type=lambda name: Path(name).resolve(),
        metavar="DIR",
        help="a checkout of another version, whose shipped study is timed too",
    )
    parser.add_argument(
        "--most",
        type=float,
        default=1e9,
        help="the walkers of the largest runs, which need 10 bytes of disk each (default: 1e9)",
    )
    arguments = parse_with_sections(parser, SECTIONS)
    for chosen in arguments.sections:
        SECTIONS[chosen](arguments)
        sys.stdout.flush()
