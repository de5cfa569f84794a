"""Which config a run uses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fptsweep.errors import InputError, located
from fptsweep.sweep.bundle import shipped_config
from fptsweep.sweep.commands.init import without_checkout
from fptsweep.sweep.config.reading import load_study, read_study
from fptsweep.sweep.config.study import Study

OWN = Path("config/config.yaml")


def choose_study(
    given: Sequence[Path],
    overrides: Mapping[str, Any],
    imported: Mapping[str, Any] | None = None,
    snakefiles: Iterable[Path] = (),
) -> Study:
    """Read the study, and find the styles in the run's folder, in config/ or beside its config."""
    study = _chosen(given, overrides, imported, snakefiles)
    folders = (Path(), OWN.parent, *(path.parent for path in given))
    styles = (path for folder in folders for path in sorted(folder.glob("[!.]*.mplstyle")))
    found = {path.resolve(): path for path in styles if path.is_file()}
    changed = f", with --config {' '.join(overrides)}" if overrides and not imported else ""
    return replace(study, source=study.source + changed, styles=tuple(found.values()))


def _chosen(
    given: Sequence[Path],
    overrides: Mapping[str, Any],
    imported: Mapping[str, Any] | None,
    snakefiles: Iterable[Path],
) -> Study:
    """Read the first config there is: the module's, --configfile, the folder's, the shipped one."""
    if imported:
        with located("the module's config"):
            return replace(read_study(dict(imported)), source="the module's config")
    if len(given) > 1:
        raise InputError("config files are never merged. Give one --configfile.")
    if given:
        return load_study(given[0], overrides)
    path = OWN if OWN.exists() else shipped_config()
    if path != OWN and imported is not None:
        raise InputError(
            "the module's config is empty. Give the module a `config:` with a `sweeps` list, or "
            f"write {OWN}."
        )
    study = load_study(path, overrides)
    folders = (Path(), OWN.parent, *(snakefile.parent for snakefile in snakefiles))
    strays = (folder / name for folder in folders for name in ("config.yaml", "config.yml"))
    stray = next((p for p in strays if p.is_file() and not p.samefile(path)), None)
    if stray is None:
        return study if path == OWN else replace(study, source=f"the shipped config, {path}")
    shipped = shipped_config().read_text(encoding="utf-8")
    if load_study(path).text in (shipped, without_checkout(shipped)):
        raise InputError(
            f"{stray} is not read, and {path} would run in its place. Move it to {OWN}, or name "
            "the one that you want with --configfile."
        )
    return replace(study, source=f"{path} (and not {stray})")
