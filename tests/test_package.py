"""The package's structure, and its cache of compiled code."""

import ast
import graphlib
import os
import re
import shutil
import subprocess
import sys
import tomllib

import yaml

from studies import ROOT

PACKAGE = ROOT / "workflow" / "fptsweep"
LAYERS = [
    "model",
    "numerics",
    "sampling",
    "theory",
    "modifiers",
    "statistics",
    "sweep",
    "paper",
    "figures",
    "report",
    "measured",
    "paper.claims",  # which tests the paper with every other part
    "sweep.jobs.in_process",  # which starts the jobs, as the scripts do
]


def imports_by_module():
    """The package's modules that each one imports, at its top or inside a function."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    found = {}
    for name, path in paths.items():
        source = re.sub(r"(?m)^if TYPE_CHECKING:\n(    .*\n)+", "", path.read_text())
        found[name] = {
            target if target in paths else target.rpartition(".")[0]
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("fptsweep.")
            for alias in node.names
            for target in [f"{node.module.removeprefix('fptsweep.')}.{alias.name}"]
        }
    return found


def test_imports_go_one_way():
    def layer(module):
        return max(
            (i for i, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")),
            default=None,
        )

    imports = imports_by_module()
    assert "theory.law" in imports["theory.functions"]
    for module, targets in imports.items():
        for target in targets:
            assert not (module.startswith("theory") and target.startswith("sampling")), module
            assert layer(module) is None or (layer(target) or 0) <= layer(module), (module, target)
    graphlib.TopologicalSorter(imports).prepare()  # which names any cycle
    assert not [
        path
        for path in PACKAGE.rglob("*.py")
        if re.search("(from|import) snakemake", path.read_text())
    ]


def test_help_and_planning_load_no_compiler():
    code = "import sys, fptsweep.cli, fptsweep.sweep.jobs.in_process; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


UNIFORM = (
    "import numpy as np; from fptsweep.sampling.walk.continuum import fill_uniforms; u = np.empty(1); "
    "fill_uniforms(np.uint64(0), np.arange(1), 0, u, np.empty(1)); print(u[0])"
)
# Refuses every write below a folder, as a read-only mount would. Permissions do not stop root.
READ_ONLY = """
import os, sys
def guard(event, arguments):
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and str(arguments[0]).startswith({folder!r}):
        raise OSError(30, "Read-only file system")
sys.addaudithook(guard)
"""


def test_processes_share_one_cache_and_a_read_only_install_never_uses_a_stale_one(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(PACKAGE, tmp_path / "shared" / "fptsweep", ignore=ignored)
    cache = package / "__pycache__" / "kernels"
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(tmp_path / "home")}

    def results(count, may_write=True):
        code = READ_ONLY.format(folder=str(package)) * (not may_write) + UNIFORM
        started = [
            subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE)
            for _ in range(count)
        ]
        return {float(process.communicate()[0]) for process in started}

    def stamps():
        return {path: path.stat().st_mtime_ns for path in cache.rglob("*")}

    (first,) = results(2)
    assert len(list(cache.iterdir())) == 1
    before = stamps()
    assert results(1, may_write=False) == {first} and stamps() == before
    assert not (tmp_path / "home").exists()
    helper = package / "numerics/random/philox.py"  # an upgrade of another file than the kernel's
    helper.write_text(helper.read_text().replace("range(10)", "range(9)"))
    (upgraded,) = results(1, may_write=False)
    assert upgraded != first and results(1) == {upgraded}
    assert results(1, may_write=False) == {upgraded}


def test_the_lock_pins_every_dependency_and_conda_uses_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {
        re.split("[<>=]", name)[0].lower()
        for name in project["dependencies"] + project["optional-dependencies"]["dev"]
    }
    assert wanted <= set(
        re.findall(r"(?m)^([\w-]+)==", (ROOT / "envs/requirements.lock").read_text().lower())
    )
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    assert conda["dependencies"] == ["python=3.11", "pip", {"pip": ["-r requirements.lock"]}]
