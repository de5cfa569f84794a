"""Which of the package's files a piece of code depends on, as its imports tell."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"(?m)^ *(?:from|import) (fptsweep[\w.]*)(?: import (\([^)]*|.*))?")
_TYPES_ONLY = re.compile(r"(?m)^if TYPE_CHECKING:\n(?:(?: .*)?\n)*")


@cache
def imported_by(path: Path) -> frozenset[Path]:
    """The package's files that this one imports, inside its functions too."""
    text = _TYPES_ONLY.sub("", path.read_text(encoding="utf-8"))
    stems = [
        PACKAGE.parent.joinpath(*module.split("."), name)
        for module, names in _IMPORT.findall(text)
        for name in ("", *re.findall(r"\w+", names))
    ]
    found = (file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py"))
    return frozenset(file for file in found if file in _modules())


def reached_from(
    starts: Iterable[Path], follow: Callable[[Path], bool] = lambda path: True
) -> set[Path]:
    """These files and all that they import. The imports of a file count only if `follow` says so."""
    found = set(starts)
    waiting = list(found)
    while waiting:
        new = imported_by(waiting.pop()) - found
        found |= new
        waiting += filter(follow, new)
    return found


@cache
def _modules() -> set[Path]:
    return set(PACKAGE.rglob("*.py"))
