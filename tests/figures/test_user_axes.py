"""`study.plot` on a user's own Axes, read back from its artists and set against closed forms."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import erf, gamma

from drawn import covered_points, lines_of, stored_study, symbols_of
from fptsweep.errors import InputError
from fptsweep.figures.user_axes import plot

SWEEPS = """
- {name: starts, alpha: [0.1, 0.2], x0: [0.5, 1, 4], seed: [1, 2], particles: [300, 2000]}
- {name: brownian, alpha: 1, x0: [1, 2], particles: 2000}
- {name: spring, potential: radius*x^2/2, parameters: {radius: [0.5, 2]}, alpha: 0.5, x0: 1, particles: 0}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return stored_study(SWEEPS, tmp_path_factory.mktemp("study"))


@pytest.fixture
def axes():
    with mpl.rc_context(mpl.rcParamsDefault):
        yield Figure().subplots()


def legend_texts(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_quantity_is_drawn_over_its_exact_line_on_the_given_axes_alone(study):
    left, right = Figure().subplots(1, 2)
    settings = dict(dict.items(mpl.rcParams))
    assert plot(study, "mean", sweep="starts", ax=right) is right
    assert not left.has_data() and dict(dict.items(mpl.rcParams)) == settings
    for alpha, (x, y) in zip((0.1, 0.2), lines_of(right), strict=True):
        assert y == pytest.approx(
            x ** (2 * alpha) * np.sinc(alpha) * gamma(1 - 2 * alpha), rel=1e-3
        )
    pooled = study.pooled.query("alpha == 0.1 and particles == 4000")
    assert symbols_of(right)[0].tolist() == [pooled.x0.tolist(), pooled["mean"].tolist()]


def test_x_and_by_choose_the_axis_and_the_colours_and_the_legend_can_be_made_again(study, axes):
    plot(study, "median", "alpha", "x0", sweep="starts", ax=axes)
    texts = legend_texts(axes)
    assert "alpha" in axes.get_xlabel() and texts[:3] == [f"$x_0$ = {x}" for x in (0.5, 1, 4)]
    assert not covered_points(axes.get_legend(), axes)
    axes.legend()
    assert legend_texts(axes) == texts


def test_curves_are_in_place_and_follow_their_laws(study, axes):
    plot(study, "survival", sweep="brownian", ax=axes)
    for x0, (t, survival) in zip((1, 2), lines_of(axes), strict=True):
        assert survival == pytest.approx(erf(x0 / np.sqrt(4 * t)), rel=1e-6)
    assert not covered_points(axes.get_legend(), axes)


def test_a_second_plot_takes_new_colours_and_keeps_the_first_in_view(study, axes):
    plot(study, "density", sweep="brownian", ax=axes)
    first, (low, high) = list(axes.lines), axes.get_xlim()
    plot(study, "density", sweep="spring", ax=axes)
    old, new = (
        {mpl.colors.to_hex(line.get_color()) for line in lines if len(line.get_xdata())}
        for lines in (first, axes.lines[len(first) :])
    )
    assert len(new) == 2 and not old & new
    assert axes.get_xlim()[0] <= low and axes.get_xlim()[1] >= high


def test_a_legend_with_no_room_inside_stands_beside_the_axes(study):
    axes = Figure(figsize=(2, 1.5)).subplots()
    plot(study, "survival", sweep="starts", ax=axes)
    assert axes.get_legend().get_window_extent().x0 > axes.bbox.x1


def test_a_parameter_with_the_name_of_a_key_is_the_parameter(study, axes):
    plot(study, "decay_rate", "radius", sweep="spring", ax=axes)
    ((stiffness, rate),) = lines_of(axes)
    assert rate == pytest.approx(np.sqrt(stiffness), rel=1e-3)
    assert axes.get_xlabel() == r"parameter $\mathrm{radius}$"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": "mean", "sweep": None}, "several sweeps.*starts.*brownian"),
        ({"y": "mean", "sweep": "strats"}, 'Did you mean "starts"'),
        ({"y": "medain"}, 'Did you mean "median"'),
        ({"y": "mean", "x": "median"}, "x must be a key"),
        ({"y": "mean", "x": "x0", "by": "x0"}, "both"),
        ({"y": "survival", "x": "x0"}, "against time"),
        ({"y": "decay_rate"}, "no row .* has a value of decay_rate"),
        ({"y": "mean", "ax": np.array([1, 2])}, "one Matplotlib Axes"),
    ],
)
def test_a_bad_argument_is_refused_and_nothing_is_drawn(study, axes, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(study, **{"sweep": "starts", "ax": axes} | arguments)
    assert not axes.has_data()
