"""The package's structure, and its cache of compiled code."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import yaml

from fptsweep.cli import main
from studies import ROOT

PACKAGE = ROOT / "workflow" / "fptsweep"
LAYERS = [
    "model",
    "diffusion",
    "sampling",
    "theory",
    "statistics",
    "sweep",
    "paper",
    "figures",
    "report",
    "measured",
]


def test_imports_go_one_way():
    for place, layer in enumerate(LAYERS):
        banned = set(LAYERS[place + 1 :]) | ({"sampling"} if layer == "theory" else set())
        for path in (PACKAGE / layer).rglob("*.py"):
            assert not banned & set(re.findall(r"from fptsweep\.(\w+)", path.read_text())), path
    assert not [
        path
        for path in PACKAGE.rglob("*.py")
        if re.search("(from|import) snakemake", path.read_text())
    ]


def test_help_and_planning_load_no_compiler():
    code = "import sys, fptsweep.cli, fptsweep.sweep.jobs; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_processes_share_one_cache_and_never_use_a_stale_one(tmp_path):
    package = shutil.copytree(
        PACKAGE, tmp_path / "fptsweep", ignore=shutil.ignore_patterns("__pycache__")
    )
    cache = tmp_path / "cache" / "fptsweep"
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(cache.parent)}
    code = (
        "import numpy as np; from fptsweep.sampling.continuum import fill_uniforms; u = np.empty(1); "
        "fill_uniforms(np.uint64(0), 0, 0, u, np.empty(1)); print(u[0])"
    )

    def results(count):
        started = [
            subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE)
            for _ in range(count)
        ]
        return {float(process.communicate()[0]) for process in started}

    def stamps():
        return {path: path.stat().st_mtime_ns for path in cache.rglob("*")}

    (first,) = results(3)
    assert len(list(cache.iterdir())) == 1
    before = stamps()
    assert results(1) == {first} and stamps() == before
    helper = package / "sampling" / "philox.py"  # another file than the kernel's
    helper.write_text(helper.read_text().replace("range(10)", "range(9)"))
    assert results(1) != {first}


def test_init_overwrites_nothing(tmp_path, capsys):
    main(["init", str(tmp_path)])
    (tmp_path / "config/config.yaml").write_text("mine")
    main(["init", str(tmp_path)])
    assert (
        tmp_path / "config/config.yaml"
    ).read_text() == "mine" and "kept" in capsys.readouterr().out
    assert "executor: slurm" in (tmp_path / "profiles/slurm/config.yaml").read_text()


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
