"""What a run says at the terminal: its cost, warnings, progress and findings."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

import pyarrow.parquet as pq

from fptsweep.errors import shown
from fptsweep.model import Model
from fptsweep.sweep.config.study import Study
from fptsweep.sweep.planning import estimates
from fptsweep.sweep.planning.missing import Missing
from fptsweep.sweep.planning.plan import Plan
from fptsweep.sweep.storage import files
from fptsweep.sweep.storage.files import Layout
from fptsweep.text import counted

_MOVED = 0.03  # the share by which the lattice may move a start or a wall without a warning
_PROGRESS_SECONDS = 5.0
_MOST_NAMED = 5


def config_in_use(study: Study) -> str:
    styled = f", styled by {', '.join(map(str, study.styles))}" if study.styles else ""
    return f"fptsweep: using {study.source}{styled}"


def announcement(plan: Plan, missing: Mapping[str, Missing]) -> str:
    """Say how large the study is, and what its missing part will cost."""
    study, total = plan.study, sum(piece.stop - piece.first for piece in plan.slices.values())
    points = len({row.point for row in study.rows})
    counts = (
        f"fptsweep: {counted(points, 'point')}, {counted(len(study.rows), 'row')}, "
        f"{counted(total, 'particle')}."
    )
    if not missing:
        return f"{counts} All are stored: 0 simulation jobs."
    seconds, disk = _expense(plan, missing)
    particles = sum(files.particles for files in missing.values())
    return (
        f"{counts} To simulate: {counted(particles, 'particle')}. "
        f"Estimated: {duration(seconds)} of CPU time and {size(disk)} of disk."
    )


def _expense(plan: Plan, missing: Mapping[str, Missing]) -> estimates.Expense:
    simulation, analysis = estimates.of_simulation(plan, missing), estimates.of_analysis(plan)
    return estimates.Expense(simulation.seconds + analysis.seconds, simulation.disk + analysis.disk)


def too_large(plan: Plan, missing: Mapping[str, Missing], layout: Layout, free: float) -> str:
    """Say that the study does not fit on its disk, and what to do about it."""
    cure = (
        "Lower `keep`"
        if any(piece.kept < piece.stop for piece in plan.slices.values())
        else "Give its sweeps `keep: 1e6`"
    )
    return (
        f"the study needs about {size(_expense(plan, missing).disk)} of disk, and "
        f"{layout.root.absolute()} has {size(free)} free. {cure}, which stores that many particles "
        "of each point and only the counts of the rest, for the same tables. If the file system "
        "reports its space wrongly, add `--config check_disk=false`."
    )


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"


def size(count: float) -> str:
    power = min(max(int(math.log10(count + 1)) // 3, 1), 4)
    return f"{count / 1000**power:,.1f} {'kMGT'[power - 1]}B"


def moved_by_lattice(study: Study) -> Iterator[str]:
    """Yield a warning for each sweep whose starts or walls are far from a site."""
    for sweep in study.sweeps:
        models = {row.point.model: None for row in sweep.rows if row.point.model.on_lattice}
        moved = [(*move, model) for model in models if (move := _largest_move(model))[0] > _MOVED]
        if moved:
            _, words, model = max(moved, key=lambda move: move[0])
            yield (
                f"Warning: in sweep {shown(sweep.name)} the lattice moves a start or a wall by more "
                f"than {_MOVED:.0%} in {counted(len(moved), 'model')}. At alpha = {model.alpha:g} and "
                f"dt = {model.dt:g}, {words}. A smaller dt moves them less."
            )


def _largest_move(model: Model) -> tuple[float, str]:
    """Return the largest move, as a share of the distance from a wall, and the words for it."""
    start, wall = model.place(model.start_site), model.radius or 0
    digits = 6 if wall else 3
    moves = [
        ((start - model.x0) / (model.x0 - wall), f"x0 = {model.x0:g} becomes {start:.{digits}g}")
    ]
    if model.length is not None:
        end = model.place(model.last_site)
        moves.append(
            (
                (end - model.length) / (model.length - wall),
                f"length = {model.length:g} becomes {end:.{digits}g}",
            )
        )
        if model.exits[1]:  # a small move can be a large share of the distance to the right wall
            gap = model.length - model.x0
            words = f"length - x0 = {gap:.3g} becomes {end - start:.3g}"
            moves.append((abs((end - start) / gap - 1), words))
    return max(moves)


class Progress:
    """Shows a line of progress now and then. `due` has the planned seconds of each simulate job."""

    def __init__(self) -> None:
        self.due: dict[str, float] = {}
        self.show: Callable[[str], None] = lambda line: None
        self._done, self._jobs = 0.0, ""
        self._began = self._shown = time.monotonic()
        self._lock = threading.Lock()

    def simulated(self, seconds: float) -> None:
        with self._lock:
            self._done += seconds
            self._perhaps_show()

    def finished(self, done: int, total: int) -> None:
        with self._lock:
            self._jobs = f"{done:,} of {counted(total, 'job')} done"
            self._perhaps_show()

    def _perhaps_show(self) -> None:
        now = time.monotonic()
        if now - self._shown >= max(_PROGRESS_SECONDS, (now - self._began) / 20):
            self._shown = now
            share = self._done / (sum(self.due.values()) or math.inf)
            simulating = 0 < share < 0.995 or not self._jobs
            words = [self._jobs, f"about {share:.0%} simulated" * simulating]
            self.show(f"After {duration(now - self._began)}: {', '.join(filter(None, words))}")


def closing_lines(plan: Plan, layout: Layout, asked: Sequence[tuple[str, ...]]) -> Iterator[str]:
    """Report the verdicts of the rows that this run was asked for, and where to read more."""
    verdicts: Counter[str] = Counter()
    wrong = []
    for sweep in plan.study.sweeps:
        found: dict[tuple[str, int], str] = {}
        for part in plan.parts_of[sweep.folder]:
            if ("compare", part) in asked:
                path = layout.located(files.findings("rows").format(part=part))
                cells = pq.read_table(path, columns=["point", "particles", "verdict"]).to_pylist()
                found |= {(row["point"], row["particles"]): row["verdict"] for row in cells}
        for row in sweep.rows:
            if (key := (row.point.name, row.particles)) in found:
                verdicts[found[key] if row.particles else "exact"] += 1
                wrong += [row] * (found[key] == "disagrees")
    if verdicts:
        yield (
            f"Of {counted(verdicts.total(), 'row')}: {verdicts['agrees']:,} agree with the theory, "
            f"{verdicts['disagrees']:,} disagree, {verdicts['inconclusive']:,} inconclusive"
            + f", {verdicts['exact']:,} theory alone" * bool(verdicts["exact"])
            + "."
        )
    for row in wrong[:_MOST_NAMED]:
        yield f"  Disagrees: sweep {shown(row.sweep)}, {row.point}, particles = {row.particles:,}"
    if len(wrong) > _MOST_NAMED:
        yield f"  And {len(wrong) - _MOST_NAMED:,} more."
    if ("tables",) in asked:
        yield from _empty_tables(plan.study, layout)
    if ("page",) in asked:
        yield f"The report is {layout.located(files.REPORT).absolute()}"
    elif drawn := [job[1] for job in asked if job[0] == "draw_sweep"]:
        folder = layout.located(files.SWEEP_FIGURES).absolute()
        yield f"The figures are in {folder / drawn[0] if len(drawn) == 1 else folder}"


def _empty_tables(study: Study, layout: Layout) -> list[str]:
    from fptsweep.statistics.summary.empty_tables import empty_table_reasons

    summary = pq.read_table(layout.located(files.SUMMARY)).to_pandas()
    return empty_table_reasons(summary, study.parameters)
