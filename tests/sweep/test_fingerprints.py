"""A job's stamp covers the code that the job runs, and no other part of the package."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from fptsweep.sources import PACKAGE
from fptsweep.sweep.planning.fingerprints import code_files


def parts_of(rule):
    paths = [path for path in code_files(rule) if path.is_relative_to(PACKAGE)]
    return {path.relative_to(PACKAGE).parts[0] for path in paths}


@pytest.mark.parametrize(
    ("rule", "unused"),
    [
        ("tally", {"measured", "figures", "report", "paper", "theory", "sampling", "cli.py"}),
        ("fit", {"measured", "figures", "report", "paper", "sampling"}),
        ("compare", {"measured", "figures", "report", "paper"}),
        ("draw_sweep", {"measured", "report", "paper"}),
    ],
)
def test_an_edit_elsewhere_does_not_rerun_a_job(rule, unused):
    assert not parts_of(rule) & unused


def test_templates_and_styles_are_covered():
    assert {"page.html", "page.js", "page.css"} <= {path.name for path in code_files("page")}
    assert "journal.mplstyle" in {path.name for path in code_files("draw_sweep")}


LOADS_EVERY_LAW = """
import sys
import fptsweep.sweep.planning.plan
planning = set(sys.modules)
import fptsweep.sweep.jobs.compare
from fptsweep.model.kinds import KINDS
from fptsweep.model.kinds.kind import named
for kind in KINDS:
    named("theory", kind.law)
print(*(sys.modules[name].__file__ for name in set(sys.modules) - planning if "fptsweep" in name), sep="\\n")
"""


def test_laws_that_are_loaded_by_name_are_covered():
    output = subprocess.check_output([sys.executable, "-c", LOADS_EVERY_LAW], text=True)
    loaded = {Path(line) for line in output.splitlines() if not line.endswith("__init__.py")}
    assert len(loaded) > 20 and not loaded - set(code_files("compare"))


def test_no_module_hides_an_import_behind_the_packages_lazy_names():
    for path in PACKAGE.rglob("*.py"):
        assert not re.search(
            r"(?m)^ *(from fptsweep import|import fptsweep\b(?!\.))", path.read_text()
        )
