"""One look for every figure."""

import math
import textwrap
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fptsweep.model import FLIGHT, WALK
from fptsweep.sweep.files import whole_file

# Okabe and Ito's colours, which stay apart for colour-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
GUIDE = "#555555"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

mpl.rcParams.update(
    {
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "figure.titlesize": 11,
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 1.2,
        "lines.markersize": 3.5,
        "savefig.dpi": 130,
        "text.parse_math": False,  # a $ in a sweep's name is a dollar
        "text.usetex": False,
        "axes.formatter.use_mathtext": False,
    }
)


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    marker: str
    line: Any

    def points(self, colour: Any = None) -> dict[str, Any]:
        colour = self.colour if colour is None else colour
        face = colour if self.marker == "o" else "none"
        return {
            "color": colour,
            "marker": self.marker,
            "markerfacecolor": face,
            "linestyle": "none",
        }

    def curve(self, colour: Any = None) -> dict[str, Any]:
        return {"color": self.colour if colour is None else colour, "linestyle": self.line}

    def key(self, colour: Any = None) -> Line2D:
        return Line2D([], [], label=self.name, **(self.points(colour) | self.curve(colour)))


LOOKS = {
    WALK: Look("compounded walk", PALETTE[0], "o", "-"),
    FLIGHT: Look("Lévy flight", PALETTE[1], "s", (0, (4, 2))),
}


@dataclass(frozen=True)
class Plot:
    name: str
    figure: Figure
    caption: str


def shades(count: int) -> list[Any]:
    """Colours for an ordered series, from dark to light."""
    if count == 1:
        return [PALETTE[0]]
    return list(mpl.colormaps["viridis"](np.linspace(0, 0.88, count)))


def canvas(
    rows: int, columns: int, size: tuple[float, float], **options: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def entitle(figure: Figure, *lines: str) -> None:
    width = int(figure.get_figwidth() * 9.5)
    figure.suptitle("\n".join(textwrap.fill(line, width, max_lines=3) for line in lines if line))


def swatch(label: str, color: Any, **options: Any) -> Line2D:
    text = textwrap.shorten(label, 60, placeholder="…", break_long_words=True)
    return Line2D([], [], color=color, label=text, **({"linewidth": 3} | options))


def legend(figure: Figure, handles: list[Line2D]) -> None:
    """Under the axes, where it can cover no data."""
    if handles:
        labels = [str(handle.get_label()) for handle in handles]
        fitting = int(figure.get_figwidth() * 13 // (max(map(len, labels)) + 8))
        columns = math.ceil(len(labels) / math.ceil(len(labels) / max(fitting, 1)))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def with_errors(axes: Axes, x: Any, y: Any, low: Any, high: Any, **options: Any) -> None:
    x, y, low, high = (np.asarray(values, dtype=float) for values in (x, y, low, high))
    axes.vlines(x, low, high, color=options["color"], linewidth=0.8)
    axes.plot(x, y, **options)


def power_label(value: float, _: object = None) -> str:
    power = math.floor(math.log10(value) + 1e-9) if value > 0 else 0
    if -2 <= power <= 3:
        return f"{value:g}"
    lead = value / 10.0**power
    return (
        ("" if math.isclose(lead, 1) else f"{lead:g}×") + "10" + str(power).translate(_SUPERSCRIPTS)
    )


def logarithmic(axes: Axes, which: str) -> None:
    """Call once the data are drawn. An axis with nothing above 0 stays linear."""
    for name in which:
        axis = getattr(axes, f"{name}axis")
        if not axis.get_data_interval()[1] > 0:
            continue
        axes.set(**{f"{name}scale": "log"})
        low, high = sorted(axis.get_view_interval())
        if high < 30 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else range(1, 10)))
        axis.set_major_formatter(FuncFormatter(power_label))
        axis.set_minor_formatter(NullFormatter())


def remark(axes: Axes, text: str, blank: str = "y") -> None:
    """In a panel with no data. `blank` names the axes whose scales would mean nothing."""
    axes.text(0.5, 0.7, text, transform=axes.transAxes, ha="center", va="center", color=GUIDE)
    for name in blank:
        axis = getattr(axes, f"{name}axis")
        axis.set_tick_params(which="both", tick1On=False, label1On=False)
        axis.get_offset_text().set_visible(False)


def save_as(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    with warnings.catch_warnings(), whole_file(path) as partial:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(
            partial, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None
        )


def save(figure: Figure, stem: Path) -> None:
    save_as(figure, Path(f"{stem}.png"))
    figure.set_layout_engine("none")  # laid out once
    save_as(figure, Path(f"{stem}.pdf"))
