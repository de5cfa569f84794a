"""How a derived result says what made it.

Snakemake's own records are lost with `.snakemake`, and its time stamps cannot tell one config's
table from another's. So each job ends by writing a stamp: its fingerprint, which is a digest of the code
and of its part of the config, and a checksum of each file that it read or wrote. A job is current
only while all of those still hold.
"""

import json
import signal
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fptsweep.errors import InputError
from fptsweep.sweep.garbage import collect_rarely
from fptsweep.sweep.storage.files import logged, write_text


def checksum(path: Path) -> str:
    if path.is_dir():
        inside = sorted(p for p in path.iterdir() if not p.name.startswith("."))
        return f"{zlib.crc32(ascii([(p.name, checksum(p)) for p in inside]).encode()):08x}"
    if path.parent.parent.name in ("samples", "counts"):  # too large to read at every start
        status = path.stat()
        return f"{status.st_size} bytes at {status.st_mtime:.0f}"
    value = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            value = zlib.crc32(block, value)
    return f"{value:08x}"


@contextmanager
def stamped(
    stamp: str, fingerprint: str, read: Iterable[Any], written: Iterable[str], log: str
) -> Iterator[None]:
    """Wrap a job's work, and write its log and, if it succeeds, its stamp."""
    with logged(log):
        sums = {str(path): checksum(Path(path)) for path in read}
        yield
        sums |= {path: checksum(Path(path)) for path in written if path != stamp}
        write_text(stamp, json.dumps({"fingerprint": fingerprint, "files": sums}, indent=0))


@contextmanager
def script_job(job: Any) -> Iterator[Any]:
    """Wrap the work of a `script:` rule, which has a process of its own, and stamp it."""
    collect_rarely()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback
    try:
        with stamped(job.output.stamp, job.params.fingerprint, job.input, job.output, job.log[0]):
            yield job
    except InputError as error:
        sys.exit(str(error))


class Stamps:
    """Checks stamps before a run, reading each file once."""

    def __init__(self) -> None:
        self._sums: dict[str, str] = {}

    def holds(self, stamp: Path, fingerprint: str) -> bool:
        try:
            found = json.loads(stamp.read_bytes())
            files = found["files"].items()
            return found["fingerprint"] == fingerprint and all(
                self._sum(p) == value for p, value in files
            )
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def _sum(self, path: str) -> str:
        if path not in self._sums:
            self._sums[path] = checksum(Path(path))
        return self._sums[path]
