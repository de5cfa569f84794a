"""The threads, memory and time that each job asks for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from fptsweep.sampling.cost import cost_of
from fptsweep.sweep.planning.plan import Plan, Slice, planned

_LIGHT_ROWS = 1000  # fits and tables then take seconds, and can stay on a login node
_LIGHT_PARTICLES = 10**8  # and so do tallies
_CHEAP_LAW_SECONDS, _CHEAP_COMPARE_SECONDS = 0.1, 20.0  # for one point, and for the whole study


@dataclass(frozen=True)
class Request:
    """What one job is expected to need."""

    seconds: float  # on one core
    megabytes: float
    most_threads: int = 1

    def minutes(self, threads: int, attempt: int) -> int:
        """Return the time to ask for, with room for a slower node, start-up and compilation."""
        return attempt * (4 + math.ceil(2 * self.seconds / threads / 60))

    def memory(self, threads: int, attempt: int) -> int:
        return round(self.megabytes + 100 * threads) * 2 ** (attempt - 1)


def request(plan: Plan, rule: str, *name: str) -> Request:
    return _REQUESTS.get(rule, _rows)(plan, *name)


def is_light(plan: Plan) -> bool:
    """Whether the fits, tables and report can run on a login node."""
    return len(plan.study.rows) <= _LIGHT_ROWS


def has_few_samples(plan: Plan) -> bool:
    """Whether the tallies can run on a login node."""
    particles = sum(_to_read(piece) for piece in plan.slices.values())
    return is_light(plan) and particles <= _LIGHT_PARTICLES


def has_cheap_laws(plan: Plan) -> bool:
    """Whether the compare jobs are too short to be worth a process each."""
    units = [unit for part in plan.parts.values() for unit in part]
    return sum(unit.seconds for unit in units) <= _CHEAP_COMPARE_SECONDS and all(
        cost_of(unit.point, sampled=False).law_seconds <= _CHEAP_LAW_SECONDS for unit in units
    )


def priorities(plan: Plan) -> dict[tuple[str, ...], float]:
    """Give jobs an order that keeps all cores busy to the end. The highest priority goes first.

    Sweeps are worked through one after another, so that one sweep's fits, which hold Python's lock,
    run beside the next one's kernels, which do not. The paper's sweep goes first, since the long
    check of its claims waits for it. Figures fill the idle cores, the largest sweep's first.
    """
    study = plan.study
    sweeps = sorted(study.sweeps, key=lambda sweep: (sweep is study.paper_sweep, len(sweep.rows)))
    found: dict[tuple[str, ...], float] = {("paper_figures",): 0}
    for rank, sweep in enumerate(sweeps, start=1):
        found["draw_sweep", sweep.folder] = len(sweep.rows) / (len(study.rows) + 1)
        for part in plan.parts_of[sweep.folder]:
            found["fit", part] = found["compare", part] = rank + 0.5
            for piece in plan.slices_for(part):
                batch = plan.batch_of[piece.name]
                found["simulate", piece.name] = found["simulate", batch] = rank
                found["tally", batch] = rank + 0.5
    return found | dict.fromkeys([("tables",), ("paper_claims",)], len(sweeps) + 1)


def _to_read(piece: Slice) -> float:
    """Count the slice's samples, and 20,000 for each count file, which takes as long to read."""
    return piece.kept - piece.first + 2e4 * (piece.stop - piece.kept) / piece.count_size


def _simulate(plan: Plan, points: str) -> Request:
    slices = plan.simulated_by(points)
    tables = max(cost_of(piece.point).megabytes for piece in slices)
    return Request(
        sum(piece.seconds() for piece in slices),
        600 + tables * min(len(slices), 8),
        sum(math.ceil((piece.stop - piece.first) / piece.shard_size) for piece in slices),
    )


def _tally(plan: Plan, batch: str) -> Request:
    seconds = sum(0.01 + 1e-7 * _to_read(p) for p in planned(plan.batches, batch))
    # A job of several threads waits until as many cores are free, so a short one asks for one.
    return Request(2 * seconds, 600, math.ceil(seconds / 20))


def _part(plan: Plan, part: str) -> Request:
    units = planned(plan.parts, part)
    seconds = 0.05 * len(plan.batches_for(part)) + 8 * sum(unit.seconds for unit in units)
    return Request(
        seconds, 800 + 2 * max(cost_of(unit.point, sampled=False).megabytes for unit in units)
    )


def _rows(plan: Plan) -> Request:
    return Request(60 + 0.04 * len(plan.study.rows), 700 + len(plan.study.rows) / 20)


def _drawing(plan: Plan, folder: str) -> Request:
    rows = len(plan.study.sweep(folder).rows)
    return Request(120 + 0.04 * rows, 800 + rows / 20, 8 // len(plan.study.sweeps) or 1)


_REQUESTS: dict[str, Callable[..., Request]] = {
    "simulate": _simulate,
    "tally": _tally,
    "fit": _part,
    "compare": _part,
    "draw_sweep": _drawing,
}
