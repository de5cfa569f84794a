"""A study's own Matplotlib styles, checked and applied over ours."""

import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
import matplotlib.style
from matplotlib.font_manager import FontProperties, findfont

from fptsweep.errors import InputError, located
from fptsweep.figures.toolkit import style

_CURE = "Mend the file, or take it out of the study."
_MOST_PIXELS = 10_000  # across one column


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if not record.getMessage().startswith("Duplicate key"):
            self.lines.append(record.getMessage().strip().split("\n")[0])


def apply_styles(paths: Iterable[Path | str]) -> None:
    """Set Matplotlib's settings to our style, and then to each file's, so that a later file wins.

    They stay set, which suits a process that only draws. Elsewhere, call it in `mpl.rc_context()`.
    """
    mpl.style.use(style.JOURNAL_STYLE)
    for path in paths:
        with located(str(path)):
            mpl.style.use(_read(Path(path)))
            mpl.rcParams["text.parse_math"] = True  # else every label would show its source
            _try_out()


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collect the warnings about a style. Matplotlib only logs a line that it cannot read."""
    logger, handler = logging.getLogger("matplotlib"), _Complaints()
    logger.addHandler(handler)
    try:
        yield handler.lines
    finally:
        logger.removeHandler(handler)


def _read(path: Path) -> mpl.RcParams:
    with _complaints() as lines:
        try:
            settings = mpl.rc_params_from_file(path, use_default_template=False)
        except UnicodeDecodeError:
            raise InputError("this is not UTF-8 text. Save the file as UTF-8.") from None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read this style: {error}. {_CURE}") from None
    if lines:
        causes = [
            line.replace(f" in file {path!r}", "").replace(f" in file {path}", "") for line in lines
        ]
        raise InputError(f"{'; '.join(causes[:5])}. {_CURE}")
    return settings


def _try_out() -> None:
    """Draw a trial figure, since valid settings may name a font or a program that is not installed."""
    if not mpl.rcParams["text.usetex"]:
        families = mpl.rcParams["font.family"]
        if not (found := [family for family in families if _is_installed(family)]):
            raise InputError(
                f"no font of the family {', '.join(families)} is installed. "
                "Install one, or change font.family."
            )
        mpl.rcParams["font.family"] = found
    if max(mpl.rcParams["figure.figsize"]) * style.resolution() > _MOST_PIXELS:
        raise InputError(
            f"a panel would be over {_MOST_PIXELS:,} pixels across. "
            "Lower figure.figsize, which is in inches, or savefig.dpi."
        )
    try:
        figure, ((axes,),) = style.canvas(1, 1, (style.COLUMN, 2.0))
        axes.plot([0, 1], color=style.shades(3)[0])
        axes.set_xlabel(r"index $\alpha$")
        figure.savefig(io.BytesIO(), format="png")
    except (RuntimeError, ValueError, OSError, KeyError) as error:
        cause = str(error).strip().split("\n")[0][:200]
        raise InputError(f"nothing can be drawn in this style: {cause}. {_CURE}") from None


def _is_installed(family: str) -> bool:
    try:
        findfont(FontProperties(family=[family]), fallback_to_default=False)
    except ValueError:
        return False
    return True
