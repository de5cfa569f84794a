"""The marks that a figure has beside each process's symbols and lines, and their explanations."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from matplotlib.lines import Line2D

from fptsweep.figures.toolkit import style


@dataclass(frozen=True)
class Mark:
    """A kind of mark, with its label in a legend and its sentences in a caption.

    `options` gives the keywords of `Axes.plot` for a colour.
    """

    label: str
    caption: str
    options: Callable[[Any], dict[str, Any]]

    def legend_entry(self) -> Line2D:
        return Line2D([], [], label=self.label, **self.options(style.GUIDE))


def _star(colour: Any) -> dict[str, Any]:
    look = {"marker": "*", "markersize": style.size(2.3), "markerfacecolor": "white"}
    return {"color": colour, "linestyle": "none", "zorder": 3} | look


def _dotted(colour: Any) -> dict[str, Any]:
    return {"color": colour, "linestyle": ":", "linewidth": style.width(0.9)}


EXACT_LINE = Mark("exact", "Lines are exact.", lambda colour: {"color": colour})
EXACT_POINT = Mark("exact at that point", "A dash is the exact value at its point.", style.dash)
LIMIT = Mark(
    r"limit $\Delta t \to 0$",
    "A dotted line is the exact limit Δt → 0. It stands in where sites and ticks make the exact "
    "value jump from point to point, or where that value is not known.",
    _dotted,
)
LATE_LIMIT = Mark(
    r"flight's limit $\Delta t \to 0$, $t_\mathrm{max} \to \infty$",
    "A stepped flight has no exact law here. Its dotted line is exact as Δt → 0 and with no end "
    "time. The symbols miss the flights that leap over the target or arrive after the end time.",
    _dotted,
)
NO_INTERVAL = Mark(
    "no interval",
    "A cross has no interval, and may be far off: the summary says why.",
    lambda colour: {"color": colour, "marker": "x", "linestyle": "none"},
)
OPTIMUM = Mark("least mean", "A star marks the exact least mean.", _star)
WIDE_BIN = Mark(
    "exact mean over a wide bin",
    "The mean density over a wide bin is not the density at its middle, so a level bar across "
    "such a bin gives its own exact value.",
    lambda colour: {
        "color": colour,
        "linewidth": style.width(0.6),
        "marker": "|",
        "markersize": style.size(0.7),
        "markeredgewidth": style.width(0.6),
    },
)
_IN_ORDER = (EXACT_LINE, EXACT_POINT, LIMIT, LATE_LIMIT, NO_INTERVAL, OPTIMUM, WIDE_BIN)


def legend_entries(marks: Collection[Mark]) -> list[Line2D]:
    """The legend's entries for these marks. An exact line is shown in its process's entry."""
    return [mark.legend_entry() for mark in _IN_ORDER if mark in marks and mark != EXACT_LINE]


def explained(marks: Collection[Mark]) -> str:
    """The sentences to add to a caption."""
    return "".join(f" {mark.caption}" for mark in _IN_ORDER if mark in marks)
