"""`fptsweep init`: a study's first files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.sweep import bundle

_FILES = ("config/config.yaml", "config/README.md", "config/examples/*", "profiles/slurm/*")


def without_checkout(text: str) -> str:
    """A study's folder has no Snakefile to find, and no docs/ to link to."""
    text = re.sub(r"\bsnakemake(?= --)", "fptsweep run", text)
    return re.sub(r"\[([^]]+)\]\(\.\./([^)#]+)[^)]*\)", r"\1 (`\2` in fptsweep's source)", text)


def init(folder: Path) -> Iterator[str]:
    root = bundle.root()
    for source in (path for pattern in _FILES for path in sorted(root.glob(pattern))):
        target = folder / source.relative_to(root)
        if os.path.lexists(target):
            yield f"kept {target}"
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("x", encoding="utf-8") as file:
                file.write(without_checkout(source.read_text(encoding="utf-8")))
        except OSError as error:
            raise InputError(
                f"cannot write {target}: {error.strerror}. Choose another folder."
            ) from None
        yield f"wrote {target}"
    yield f"Edit {folder / _FILES[0]}, then run `fptsweep run --cores N` in {folder}."
