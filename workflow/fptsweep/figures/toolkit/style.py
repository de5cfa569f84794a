"""One look for every figure. Sizes and colours follow Matplotlib's settings, and so a style."""

import logging
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter, NullLocator

from fptsweep.figures.toolkit.typeset import tex_number
from fptsweep.sweep.storage.files import whole_file

COLUMN, PAGE = 3.4, 7.0  # inches across one column of a journal, and two
GUIDE = "#666666"
PALETTE = tuple(f"C{number}" for number in range(8))  # Matplotlib's names for its cycle

_FORMATS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}
JOURNAL_STYLE = mpl.rc_params_from_file(
    Path(__file__).with_name("journal.mplstyle"), use_default_template=False
)


def journal() -> AbstractContextManager[None]:
    """The package's own style, for a `with` block in which figures are both drawn and saved."""
    return mpl.rc_context(JOURNAL_STYLE)


def width(factor: float) -> float:
    return factor * mpl.rcParams["lines.linewidth"]


def size(factor: float) -> float:
    return factor * mpl.rcParams["lines.markersize"]


def ink() -> Any:
    return mpl.rcParams["text.color"]


def resolution() -> float:
    dpi = mpl.rcParams["savefig.dpi"]
    return float(mpl.rcParams["figure.dpi"] if dpi == "figure" else dpi)


@dataclass(frozen=True)
class Picture:
    name: str
    figure: Figure
    caption: str


def shades(count: int) -> list[Any]:
    """Colours for an ordered series: from dark to light, unless a style brings a cycle of its own."""
    cycle = mpl.rcParams["axes.prop_cycle"]
    own_map = mpl.rcParams["image.cmap"] != JOURNAL_STYLE["image.cmap"]
    if count == 1 or (
        cycle != JOURNAL_STYLE["axes.prop_cycle"] and len(cycle) >= count and not own_map
    ):
        return [f"C{number}" for number in range(count)]
    colours = mpl.colormaps.get_cmap(mpl.rcParams["image.cmap"])
    return list(colours(np.linspace(0, 0.8 if count > 2 else 0.62, count)))


def canvas(
    rows: int, columns: int, inches: tuple[float, float], **options: Any
) -> tuple[Figure, Any]:
    """A figure and its grid of axes. `inches` is its size in our own style, without a legend."""
    scaled = np.multiply(inches, mpl.rcParams["figure.figsize"]) / JOURNAL_STYLE["figure.figsize"]
    figure = Figure(figsize=tuple(scaled), dpi=resolution(), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panel_grid(count: int, **options: Any) -> tuple[Figure, np.ndarray]:
    """A figure with this many panels, up to three in a row. The grid's spare axes are hidden."""
    across = 2 if count == 4 else min(count, 3)
    down = -(-count // across)
    inches = (COLUMN, 2.5) if across == 1 else (PAGE, 0.35 + 2.1 * down)
    figure, grid = canvas(down, across, inches, **options)
    for spare, above in zip(grid.flat[count:], grid.flat[count - across :], strict=False):
        spare.set_visible(False)
        above.xaxis.set_tick_params(labelbottom=True)
    return figure, grid


def _inches(figure: Figure, text: str, points: float | str) -> float:
    probe = Text(text=text, fontsize=points, figure=figure)
    return probe.get_window_extent().width / figure.dpi


def set_title(figure: Figure, *lines: str) -> None:
    """Give the figure a title of plain text, in which a user's $ does not begin a formula."""
    letters = int(figure.get_figwidth() * 125 / mpl.rcParams["font.size"])
    text = "\n".join(textwrap.fill(line, letters, max_lines=3) for line in lines if line)
    figure.suptitle(text, parse_math=False, usetex=False)


def set_heading(where: Figure | Axes, clauses: Sequence[str], share: float = 1.0) -> None:
    """Set a title of typeset clauses, on as few lines as fit in this share of the figure's width."""
    figure = where if isinstance(where, Figure) else where.figure
    assert isinstance(figure, Figure)
    room = 0.94 * share * figure.get_figwidth()

    def fits(text: str) -> bool:
        return _inches(figure, text, mpl.rcParams["axes.titlesize"]) < room

    # Typesetting is slow, so the whole title is tried before any part of it.
    lines = [",  ".join(clauses)] if clauses else []
    if len(clauses) > 1 and not fits(lines[0]):
        lines = [clauses[0]]
        for clause in clauses[1:]:
            longer = f"{lines[-1]},  {clause}"
            lines[-1:] = [longer] if fits(longer) else [lines[-1], clause]
    if lines:
        (where.suptitle if isinstance(where, Figure) else where.set_title)(",\n".join(lines))


def dash(colour: Any) -> dict[str, Any]:
    """The mark of an exact value that lies on no line."""
    sizes = {"markersize": size(2.6), "markeredgewidth": width(1)}
    return {"color": colour, "marker": "_", "linestyle": "none"} | sizes


def swatch(label: str, color: Any, **options: Any) -> Line2D:
    return Line2D([], [], color=color, label=label, **({"linewidth": width(2.5)} | options))


@dataclass(frozen=True, eq=False)
class SideBySide:
    """A legend's entry that shows several symbols."""

    label: str
    symbols: Sequence[Line2D]

    def get_label(self) -> str:
        return self.label


Entry = Line2D | SideBySide


def legend(figure: Figure, *blocks: Sequence[Entry], side_by_side: bool = False) -> None:
    """Put a legend under the axes, where it can cover no data. The figure grows to hold it.

    With `side_by_side`, each block of entries is a column.
    """
    if side_by_side:
        longest, gap = max(map(len, blocks)), Line2D([], [], linestyle="none", label=" ")
        blocks = tuple([*block] + [gap] * (longest - len(block)) for block in blocks)
    handles = [handle for block in blocks for handle in block]
    if not handles:
        return
    labels = [str(handle.get_label()) for handle in handles]
    em = Text(fontsize=mpl.rcParams["legend.fontsize"]).get_fontproperties().get_size() / 72
    spacing = mpl.rcParams["legend.handletextpad"] + mpl.rcParams["legend.columnspacing"]
    gaps = mpl.rcParams["legend.handlelength"] + spacing
    widths = np.array([_inches(figure, text, 72 * em) + gaps * em for text in labels])
    for columns in range(len(blocks) if side_by_side else len(labels), 0, -1):
        rows = math.ceil(len(labels) / columns)
        fits = sum(part.max() for part in np.array_split(widths, columns)) < figure.get_figwidth()
        if fits and columns == math.ceil(len(labels) / rows):
            break
    figure.set_figheight(figure.get_figheight() + 1.45 * em * rows)
    symbols: list[Any] = [tuple(h.symbols) if isinstance(h, SideBySide) else h for h in handles]
    figure.legend(
        symbols,
        labels,
        loc="outside lower center",
        ncols=columns,
        handler_map={tuple: HandlerTuple(ndivide=None)},
    )


def covers_data(legend: Legend, axes: Axes) -> bool:
    """Whether a legend inside the axes touches a line or a symbol, or sticks out of them."""
    axes.get_xlim(), axes.get_ylim()  # asking for the limits makes Matplotlib work them out
    box = legend.get_window_extent()
    if box.width > axes.bbox.width or box.height > axes.bbox.height:
        return True
    for line in axes.lines:
        path = line.get_transform().transform_path(line.get_path())
        radius = line.get_markersize() / 2 * axes.figure.dpi / 72
        if box.padded(radius).count_contains(path.vertices):
            return True
        if line.get_linestyle() != "None" and path.intersects_bbox(box, filled=False):
            return True
    return False


def with_errors(axes: Axes, x: Any, y: Any, low: Any, high: Any, **options: Any) -> None:
    x, y, low, high = (np.asarray(values, dtype=float) for values in (x, y, low, high))
    gap = np.full(len(x), np.nan)  # the bars are one broken line, which is quick to draw
    bars = np.column_stack([x, x, gap]).ravel(), np.column_stack([low, high, gap]).ravel()
    bar = {"linewidth": width(0.7), "linestyle": "-", "marker": "", "solid_capstyle": "butt"}
    axes.plot(*bars, color=options["color"], **bar)
    axes.plot(x, y, **options)


def power_label(value: float, _: object = None) -> str:
    return f"${tex_number(value, plain=(0.5, 20))}$"


def log_ticks(axis: Any) -> None:
    """Give a logarithmic axis a few round labels, all as decimals or all as powers."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high) - math.log10(low)
    if decades < 2:
        steps = (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 4, 6, 8) if decades > 0.3 else None
        axis.set_major_locator(LogLocator(subs=steps) if steps else mpl.ticker.AutoLocator())
    else:
        stride = next((n for n in (1, 2, 3, 5, 10, 20, 50) if decades / n <= 7.5), 100)
        powers = range(
            math.ceil(math.log10(low) / stride), math.floor(math.log10(high) / stride) + 1
        )
        axis.set_major_locator(FixedLocator([10.0 ** (stride * power) for power in powers]))
    if decades > 3:
        axis.set_minor_locator(NullLocator())
    decimal = low > 5e-4 and high < 3e3
    axis.set_major_formatter(FuncFormatter((lambda v, _: f"{v:g}") if decimal else power_label))
    axis.set_minor_formatter(NullFormatter())


def logarithmic(axes: Axes, which: str) -> None:
    """Make these axes logarithmic, after the data are drawn. One with no positive value stays linear."""
    for name in which:
        axis = getattr(axes, f"{name}axis")
        if axis.get_data_interval()[1] > 0:
            axes.set(**{f"{name}scale": "log"})
            log_ticks(axis)


def remark(axes: Axes, text: str, blank: str = "y", height: float = 0.7) -> None:
    """Write a remark in a panel that has no data. `blank` names the axes that lose their ticks."""
    axes.text(0.5, height, text, transform=axes.transAxes, ha="center", va="center", color=GUIDE)
    for name in blank:
        axis = getattr(axes, f"{name}axis")
        axis.set_tick_params(which="both", tick1On=False, label1On=False)
        axis.get_offset_text().set_visible(False)


def _lay_out(figure: Figure) -> None:
    """Fix the places of the axes and their labels, so that each format need not work them out again."""
    if not (engine := figure.get_layout_engine()):
        return
    engine.execute(figure)
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    for axes in figure.axes:
        if axes.get_axes_locator() is not None:
            continue  # a colour bar takes its place only when it is drawn
        for across, axis in enumerate((axes.yaxis, axes.xaxis)):
            place = [0.5, 0.5]
            if axis.get_label_text():
                axis.get_tightbbox()  # this moves the label clear of the ticks
                pixels = axis.label.get_position()
                place[across] = axes.transAxes.inverted().transform(pixels)[across]
            axis.set_label_coords(*place)


@contextmanager
def _without_font_warnings() -> Iterator[None]:
    """Hide the warnings about letters that a font lacks, and those of fontTools about a font's date."""
    logger = logging.getLogger("fontTools")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield
    finally:
        logger.setLevel(level)


def save_as(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    with _without_font_warnings(), whole_file(path) as partial:
        _lay_out(figure)
        figure.savefig(partial, format=kind, **_FORMATS.get(kind, {}))


def save(figure: Figure, stem: Path) -> None:
    for kind in ("png", "pdf"):
        save_as(figure, Path(f"{stem}.{kind}"))
