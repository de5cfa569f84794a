"""The survival of the points with `sampler: tail`, over all its decades."""

from collections.abc import Iterator

from matplotlib.ticker import MaxNLocator

from fptsweep.figures.toolkit import curve_scales, series, style, traces
from fptsweep.figures.toolkit.style import Picture
from fptsweep.figures.toolkit.sweep_data import SweepData, is_far_tail

_DEEPEST = 1e-31  # the last entries are here, so beyond it few particles are at risk
_WIDEST_RATIO = (0.0, 2.5)


def far_tail_plot(data: SweepData) -> Iterator[Picture]:
    points = data.points
    rows = points[is_far_tail(points) & (points.particles > 0)]
    if rows.empty:
        return
    arranged = series.arrange(rows, data.keys, most_colours=8, most_panels=1)
    figure, grid = style.canvas(2, 1, (style.COLUMN, 3.4), sharex=True, height_ratios=(3, 1.1))
    (top, bottom), drawn, extents = grid.flat, arranged.series(arranged.rows), []
    for number, one in enumerate(drawn):
        trace = traces.trace_of(data, one.rows.iloc[0])
        trace = trace.within(~(trace.bins["survival_theory"] < _DEEPEST))
        line, dots = one.look.curve(one.colour), one.look.points(one.colour)
        dots["markersize"] = style.size(0.8)
        trace.draw(top, "survival", line, dots, traces.evenly_spaced(16, number / len(drawn)))
        extents.append(trace.extent("survival"))
        bins = trace.within((trace.bins["survival"] > 0) & (trace.bins["survival_theory"] > 0)).bins
        ratio, low, high = (
            bins[f"survival{end}"] / bins["survival_theory"] for end in ("", "_low", "_high")
        )
        bottom.fill_between(bins["t"], low, high, color=line["color"], alpha=0.18, linewidth=0)
        bottom.plot(bins["t"], ratio, color=line["color"], linewidth=style.width(0.8))
    bottom.axhline(1, color=style.GUIDE, linewidth=style.width(0.6), zorder=1)
    low, high = bottom.get_ylim()
    bottom.set_ylim(max(low, _WIDEST_RATIO[0]), min(high, _WIDEST_RATIO[1]))
    bottom.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    curve_scales.hold_times(top, extents)
    curve_scales.hold_values(top, extents)
    top.set_ylabel("survival $S(t)$")
    bottom.set(xlabel="time $t$", ylabel="sampled / exact")
    figure.align_ylabels()
    style.set_heading(figure, arranged.settings(data.keys, tex=True))
    style.legend(figure, arranged.colour_entries(), arranged.look_entries())
    yield Picture(
        "far_tail",
        figure,
        f"The survival from the far-tail sampler{series.in_caption(arranged.settings(data.keys))}, "
        "estimated from the samples alone, on its exact curve. Below, the ratio of the two with its "
        f"95% band. An error is carried on to later times, so a ratio wanders.{arranged.note}",
    )
