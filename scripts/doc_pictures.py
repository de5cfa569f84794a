"""Draw the manual's pictures again: `python scripts/doc_pictures.py [FOLDER]`.

Each is the main figure of the first sweep of a config. The study runs in FOLDER, where a second
call finds its samples, or else in a temporary folder.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from fptsweep.figures.plots.trajectories import walk_and_flight_paths
from fptsweep.figures.toolkit import style
from fptsweep.report.pictures import small_copy
from fptsweep.sweep.storage.files import FIGURE_INDEX, SWEEP_FIGURES

ROOT = Path(__file__).parents[1]
CONFIGS = {"exponent": ROOT / "config/config.yaml"} | {
    path.stem: path for path in sorted(ROOT.glob("config/examples/*.yaml"))
}


def main_figures(folder: Path) -> dict[str, Path]:
    """Run the sweeps as one study, and return their main figures by their pictures' names."""
    sweeps = [
        yaml.safe_load(path.read_bytes())["sweeps"][0] | {"name": name, "plots": []}
        for name, path in CONFIGS.items()
    ]
    config = folder / "config/config.yaml"
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text(yaml.dump({"figures": "main", "sweeps": sweeps}, sort_keys=False))
    command = [sys.executable, "-m", "fptsweep", "run", "--cores", "all"]
    subprocess.run(command, cwd=folder, check=True)
    index = json.loads((folder / SWEEP_FIGURES / FIGURE_INDEX).read_bytes())
    return {entry["sweep"]: folder / SWEEP_FIGURES / entry["file"] for entry in index}


def draw_pictures(folder: Path) -> None:
    figures = main_figures(folder) | {"walk_and_flight_paths": folder / "paths.png"}
    with style.journal():
        style.save_as(walk_and_flight_paths(seed=1), figures["walk_and_flight_paths"])
    for name, path in figures.items():
        (ROOT / "docs/pictures" / f"{name}.png").write_bytes(small_copy(path))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        draw_pictures(Path(sys.argv[1] if sys.argv[1:] else temporary).absolute())
