"""A job's stamp covers the code that the job runs, and no other part of the package."""

import inspect
import re
from pathlib import Path

import pytest

from fptsweep.model.keys import MODIFIERS
from fptsweep.model.kinds import KINDS
from fptsweep.model.kinds.kind import named
from fptsweep.sources import PACKAGE
from fptsweep.sweep.planning.fingerprints import code_files


def parts_of(rule):
    paths = [path for path in code_files(rule) if path.is_relative_to(PACKAGE)]
    return {path.relative_to(PACKAGE).parts[0] for path in paths}


@pytest.mark.parametrize(
    ("rule", "unused"),
    [
        ("tally", {"measured", "figures", "report", "paper", "theory", "sampling", "cli.py"}),
        ("fit", {"measured", "figures", "report", "paper"}),
        ("compare", {"measured", "figures", "report", "paper"}),
        ("draw_sweep", {"measured", "report"}),
    ],
)
def test_an_edit_elsewhere_does_not_rerun_a_job(rule, unused):
    assert not parts_of(rule) & unused


def test_templates_and_styles_are_covered():
    assert {"page.html", "page.js", "page.css"} <= {path.name for path in code_files("page")}
    assert "journal.mplstyle" in {path.name for path in code_files("draw_sweep")}


def loaded_by_name(layer, field):
    """The files of that code of every kind, and of every modifier."""
    code = [named(layer, getattr(kind, field)) for kind in KINDS]
    modifiers = [PACKAGE / "modifiers" / f"{name}.py" for name in MODIFIERS]
    return {Path(inspect.getfile(inspect.unwrap(each))) for each in code} | set(modifiers)


@pytest.mark.parametrize(
    ("rule", "layer", "field"),
    [
        ("fit", "theory", "tail"),
        ("compare", "theory", "law"),
        ("draw_sweep", "theory", "law"),
        ("paper_claims", "sampling", "sampler"),
        ("paper_figures", "sampling", "sampler"),
    ],
)
def test_code_that_is_loaded_by_name_is_covered(rule, layer, field):
    assert loaded_by_name(layer, field) <= set(code_files(rule))


def test_no_module_hides_an_import_behind_the_packages_lazy_names():
    for path in PACKAGE.rglob("*.py"):
        assert not re.search(
            r"(?m)^ *(from fptsweep import|import fptsweep\b(?!\.))", path.read_text()
        )
