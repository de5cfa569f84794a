"""Where the workflow's own files are: in the checkout, or inside an installed wheel."""

from pathlib import Path

from fptsweep.sources import PACKAGE


def root() -> Path:
    installed = PACKAGE / "bundled"
    return installed if installed.is_dir() else PACKAGE.parents[1]


def shipped_config() -> Path:
    return root() / "config" / "config.yaml"
