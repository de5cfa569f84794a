"""Each stage's fingerprint: a digest of all that decides its result, beside the files that it reads."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.sweep import bundle
from fptsweep.sweep.config.study import Sweep
from fptsweep.sweep.planning.plan import Plan, planned
from fptsweep.text import digest

_PACKAGE = Path(__file__).parents[2]
_DRAWING = ("figures", "report")


def fingerprint(plan: Plan, stage: str, *name: str) -> str:
    draws, settings = _STAGES[stage]
    styles = [*map(_style, plan.study.styles)] if draws else []
    return digest(ascii([_code(draws), styles, settings(plan, *name)]), 32)


def jobs(plan: Plan) -> list[tuple[str, ...]]:
    """The rule and wildcard of each stamped job in a whole run."""
    paper = [("paper_claims",), ("paper_figures",)] * plan.study.paper_figures
    return [
        *(("tally", batch) for batch in plan.batches),
        *((rule, part) for part in plan.parts for rule in ("fit", "compare")),
        *(("draw_sweep", folder) for folder in plan.parts_of),
        *[("tables",), ("sweep_figures",), ("page",), *paper],
    ]


def _style(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Make it readable.") from None


@cache
def _code(draws: bool) -> str:
    root = bundle.root()
    paths = [
        *(
            p
            for p in sorted(_PACKAGE.rglob("*.py"))
            if p.relative_to(_PACKAGE).parts[0] not in _DRAWING
        ),
        *sorted(root.glob("workflow/rules/*.smk")),
        *sorted(root.glob("scripts/*.py")),
    ]
    libraries = ["numpy", "scipy", "pandas", "pyarrow"]
    if draws:
        folders = (*(_PACKAGE / name for name in _DRAWING), root / "workflow/report")
        paths += sorted(
            path
            for folder in folders
            for path in folder.rglob("*.*")
            if "__pycache__" not in path.parts
        )
        libraries.append("matplotlib")
    return digest(ascii([*map(Path.read_bytes, paths), *map(version, libraries)]), 32)


def _batch(plan: Plan, name: str) -> object:
    return [(p.point.name, p.first, p.stop, p.cuts, p.kept) for p in planned(plan.batches, name)]


def _part(plan: Plan, name: str) -> object:
    units = [(unit.name, unit.counts) for unit in planned(plan.parts, name)]
    return units, plan.batches_for(name)


def _rows(sweep: Sweep) -> object:
    return sweep.name, [
        (row.point.name, row.particles, row.formula, row.parameters) for row in sweep.rows
    ]


def _drawn(plan: Plan, folder: str) -> object:
    sweep = plan.study.sweep(folder)
    return _rows(sweep), sweep.plots, sweep.figures, plan.parts_of[folder]


def _all_rows(plan: Plan) -> object:
    return [*map(_rows, plan.study.sweeps)], plan.parts_of, plan.study.paper_figures


# For each rule: whether it draws, and its part of the config.
_STAGES: dict[str, tuple[bool, Callable[..., object]]] = {
    "shard_list": (False, lambda plan, name: plan.kept[planned(plan.named, name)]),
    "tally": (False, _batch),
    "fit": (False, _part),
    "compare": (False, _part),
    "tables": (False, _all_rows),
    "paper_claims": (False, lambda plan: plan.study.seed),
    "draw_sweep": (True, _drawn),
    "sweep_figures": (True, lambda plan: (list(plan.parts_of), plan.study.paper_figures)),
    "paper_figures": (True, lambda plan: plan.study.seed),
    "page": (True, lambda plan: (plan.study.text, plan.study.seed, plan.study.paper_figures)),
}
