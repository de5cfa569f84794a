"""Kill runs at random moments and restart them: `python tests/support/kill_trials.py 100`."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pandas as pd

from studies import ROOT, STORES, SUMMARY, Study, assert_same_results

CONFIG = """\
job_minutes: 0.005
sweeps:
  - {alpha: [0.4, 0.8], x0: 2, dt: 0.125, particles: [1e3, 1e6]}
  - {alpha: 0.6, x0: 2, dt: 0.125, keep: 1e4, particles: {from: 1e6, to: 8e6, count: 8}}
"""


def undisturbed(folder):
    study, began = Study(folder, CONFIG), time.monotonic()
    study.run(SUMMARY)
    return study, time.monotonic() - began


def killed_and_restarted(folder, seconds):
    study = Study(folder, CONFIG)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        study.command(SUMMARY), cwd=ROOT, start_new_session=True, **quiet
    ) as process:
        time.sleep(seconds)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    survivors = study.shards()
    assert sum(len(list(folder.glob(f"results/{kind}/*/*"))) for kind in STORES) == len(survivors)
    for name in survivors:
        assert len(pd.read_parquet(folder / name))
    study.run("--unlock")
    study.run(SUMMARY)
    assert survivors.items() <= study.shards().items()
    assert not list(folder.glob("results/work/unfinished/*"))
    return study


def restart_is_equal(expected, moment):
    with tempfile.TemporaryDirectory() as scratch:
        try:
            assert_same_results(expected, killed_and_restarted(Path(scratch), moment))
        except AssertionError as error:
            print(f"killed after {moment:.2f} s: {error}", flush=True)
            return False
    return True


if __name__ == "__main__":
    chance, count = random.Random(1), int(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        undisturbed(Path(folder, "compiles"))
        (reference, duration), _ = pool.map(undisturbed, [Path(folder, "a"), Path(folder, "b")])
        moments = [chance.uniform(0, duration) for _ in range(count)]
        equal = sum(pool.map(restart_is_equal, [reference] * count, moments))
    print(f"{equal} of {count} restarts equal the undisturbed run")
    sys.exit(equal < count)
