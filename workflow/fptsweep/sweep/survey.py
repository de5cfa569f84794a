"""What is on disk before a run, and so what the run has to do."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from fptsweep.errors import InputError
from fptsweep.sampling.cost import stored_bytes
from fptsweep.sweep.files import Layout
from fptsweep.sweep.plan import Plan
from fptsweep.sweep.shards import gaps, opened, stored_shards, verify
from fptsweep.text import counted

_MOST_COMPLAINTS = 20
_FIXED_SECONDS, _SECONDS_A_SWEEP, _PAPER_SECONDS = 8.0, 3.0, 15.0
_BYTES_A_ROW, _BYTES_A_SWEEP = 30e3, 1e6


@dataclass
class Outstanding:
    """`seconds` has an entry for each batch with particles left to simulate."""

    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    particles: int = 0
    disk: float = 0.0


def survey(plan: Plan, layout: Layout) -> Outstanding:
    """Check every stored shard of the plan's points, and name all the bad ones at once."""
    stored, complaints = {}, []
    for point in plan.counts:
        try:
            stored[point] = stored_shards(layout.samples(point))
        except InputError as error:
            complaints.append(str(error))
        for shard in stored.get(point, []):
            try:
                with opened(shard.path) as file:
                    verify(point, shard, file)
            except InputError as error:
                complaints.append(str(error))
    if complaints:
        hidden = len(complaints) - _MOST_COMPLAINTS
        raise InputError(
            "\n".join(complaints[:_MOST_COMPLAINTS] + [f"And {hidden} more."] * (hidden > 0))
        )
    work = Outstanding()
    for name, batch in plan.batches.items():
        for piece in batch:
            if missing := sum(b - a for a, b in gaps(stored[piece.point], piece.first, piece.stop)):
                work.seconds[name] += piece.seconds * missing / (piece.stop - piece.first)
                work.particles += missing
                work.disk += missing * stored_bytes(piece.point.model)
    return work


def announcement(plan: Plan, work: Outstanding) -> str:
    total = sum(counts[-1] for counts in plan.counts.values())
    study = (
        f"fptsweep: {counted(len(plan.counts), 'point')}, {counted(len(plan.study.rows), 'row')}, "
        f"{counted(total, 'particle')}."
    )
    if not work.particles:
        return f"{study} All are stored: 0 simulation jobs."
    sweeps = len({row.sweep for row in plan.study.rows})
    seconds = sum(work.seconds.values()) + sum(map(plan.analysis_seconds, plan.counts))
    seconds += (
        _FIXED_SECONDS + _SECONDS_A_SWEEP * sweeps + _PAPER_SECONDS * plan.study.paper_figures
    )
    disk = work.disk + _BYTES_A_ROW * len(plan.study.rows) + _BYTES_A_SWEEP * sweeps
    return (
        f"{study} To simulate: {counted(work.particles, 'particle')} in "
        f"{counted(len(work.seconds), 'job')}, "
        f"with up to {len(plan.batches) + len(plan.groups) + 3 + 2 * plan.study.paper_figures:,} "
        f"jobs of analysis. Estimated: {_duration(seconds)} of CPU time and {_size(disk)} of disk."
    )


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"


def _size(count: float) -> str:
    power = min(max(int(math.log10(count)) // 3, 2), 4)
    return f"{count / 1000**power:,.1f} {'MGT'[power - 2]}B"
