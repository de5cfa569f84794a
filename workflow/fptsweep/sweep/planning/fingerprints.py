"""Each job's fingerprint: a digest of all that decides its result, beside the files that it reads."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.sources import PACKAGE, reached_from
from fptsweep.sweep import bundle
from fptsweep.sweep.config.study import Sweep
from fptsweep.sweep.planning.plan import Plan, planned
from fptsweep.text import digest

_DATA = (".html", ".css", ".js", ".mplstyle")
_LOADS_BY_NAME = re.compile(r'\bnamed\(\s*"([\w.]+)"')  # a call of model.kinds.kind.named
_version = cache(version)


@dataclass(frozen=True)
class _Rule:
    declared_in: str  # under workflow/rules
    code: str  # the script or the module that does the job
    settings: Callable[..., object]  # its part of the config, from the plan and its wildcard
    draws: bool = False


def fingerprint(plan: Plan, rule: str, *name: str) -> str:
    styles = [*map(_style, plan.study.styles)] if _RULES[rule].draws else []
    return digest(ascii([_code(rule), styles, _RULES[rule].settings(plan, *name)]), 32)


def jobs(plan: Plan) -> list[tuple[str, ...]]:
    """List the rule and wildcard of each stamped job in a whole run."""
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


def code_files(name: str) -> list[Path]:
    """List the source files that a rule's job runs, and the templates and styles beside them.

    The planning code is not followed into what it imports, since the plan that it makes is in the
    fingerprint itself.
    """
    rule, root = _RULES[name], bundle.root()
    code = root / rule.code if rule.code.startswith("scripts/") else PACKAGE / rule.code
    found, new = set[Path](), {code}
    while new:
        found |= reached_from(new, lambda path: path.parent != Path(__file__).parent)
        new = {module for path in found for module in _loaded_by_name(path)} - found
    for folder in {path.parent for path in found if path.is_relative_to(PACKAGE)}:
        found |= {path for path in folder.iterdir() if path.suffix in _DATA}
    if name == "page":
        found |= set(root.glob("workflow/report/*.rst"))
    declarations = (root / f"workflow/rules/{stem}.smk" for stem in ("common", rule.declared_in))
    return [*sorted(found), *declarations, PACKAGE / "sweep/jobs/in_process.py"]


@cache
def _loaded_by_name(path: Path) -> set[Path]:
    """List the modules that this file may load by name: whole folders, and the modifiers.

    The code that model/ loads is left out, since it only checks a model or names its point.
    """
    if path.is_relative_to(PACKAGE / "model"):
        return set()
    layers = _LOADS_BY_NAME.findall(path.read_text(encoding="utf-8"))
    folders = [PACKAGE.joinpath(*layer.split(".")) for layer in layers and [*layers, "modifiers"]]
    return {module for folder in folders for module in folder.rglob("*.py")}


@cache
def _code(rule: str) -> str:
    libraries = ["numpy", "scipy", "pandas", "pyarrow"] + ["matplotlib"] * _RULES[rule].draws
    return digest(ascii([*map(_digest_of, code_files(rule)), *map(_version, libraries)]), 32)


@cache
def _digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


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


def _kept(plan: Plan, point: str) -> object:
    return plan.kept[planned(plan.named, point)]


def _folders(plan: Plan) -> object:
    return list(plan.parts_of), plan.study.paper_figures


def _seed(plan: Plan) -> object:
    return plan.study.seed


def _claims(plan: Plan) -> object:
    sweep = plan.study.paper_sweep
    return plan.study.seed, _rows(sweep), plan.parts_of[sweep.folder]


def _page(plan: Plan) -> object:
    return plan.study.text, plan.study.seed, plan.study.paper_figures


_RULES = {
    "shard_list": _Rule("simulate", "sweep/storage/shards.py", _kept),
    "tally": _Rule("tally", "sweep/jobs/tally.py", _batch),
    "fit": _Rule("fit", "sweep/jobs/fit.py", _part),
    "compare": _Rule("compare", "scripts/compare.py", _part),
    "tables": _Rule("tables", "sweep/jobs/tables.py", _all_rows),
    "paper_claims": _Rule("tables", "scripts/paper_claims.py", _claims),
    "draw_sweep": _Rule("figures", "scripts/draw_sweep.py", _drawn, draws=True),
    "sweep_figures": _Rule("figures", "sweep/storage/files.py", _folders),
    "paper_figures": _Rule("figures", "scripts/paper_figures.py", _seed, draws=True),
    "page": _Rule("report", "report/page.py", _page, draws=True),
}
