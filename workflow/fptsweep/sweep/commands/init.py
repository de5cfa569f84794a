"""`fptsweep init`: a study's first files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fptsweep.errors import InputError
from fptsweep.sweep import bundle
from fptsweep.text import counted

_FILES = ("config/config.yaml", "config/README.md", "config/examples/*", "profiles/slurm/*")
_LINK = re.compile(r"!?\[([^]]+)\]\((?!\w+:)([^)#\s]+)[^)]*\)")  # to a file, and not to a site


def without_checkout(text: str) -> str:
    """Change `snakemake` commands to `fptsweep run`, since a study's folder has no Snakefile."""
    return re.sub(r"\bsnakemake(?= --)", "fptsweep run", text)


def init(folder: Path) -> Iterator[str]:
    root = bundle.root()
    own = [path for pattern in _FILES for path in sorted(root.glob(pattern))]
    manual = sorted(path for path in root.glob("docs/**/*") if path.is_file())
    copied = {*own, *manual}
    for source in own:
        target = folder / source.relative_to(root)
        text = without_checkout(_content(source, copied).decode())
        yield f"{'wrote' if _create(target, text.encode()) else 'kept'} {target}"
    new = sum(_create(folder / path.relative_to(root), _content(path, copied)) for path in manual)
    yield f"wrote the manual to {folder / 'docs'}" + (
        f", but kept {counted(len(manual) - new, 'file')} there" * (new < len(manual))
    )
    yield f"Edit {folder / _FILES[0]}, then run `fptsweep run --cores N` in {folder}."


def _content(source: Path, copied: set[Path]) -> bytes:
    """Read a file to copy. In a page, links to files that are not copied become plain text."""

    def linked(link: re.Match[str]) -> str:
        target = Path(os.path.normpath(source.parent / link[2]))
        if any(path.is_relative_to(target) for path in copied):
            return link[0]
        return f"{link[1]} (`{os.path.relpath(target, bundle.root())}` in fptsweep's source)"

    data = source.read_bytes()
    return _LINK.sub(linked, data.decode()).encode() if source.suffix == ".md" else data


def _create(target: Path, content: bytes) -> bool:
    """Write a new file. Return False if something of that name is already there."""
    if os.path.lexists(target):
        return False
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(
            f"cannot write {target}: {error.strerror}. Choose another folder."
        ) from None
    return True
