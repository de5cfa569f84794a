"""What the figures hold, read back from their artists and set against closed forms."""

import base64
import io
import json
import re

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser
from PIL import Image
from scipy.special import erf, gamma

from drawn import legend_of, lines_of, pictures_of, sweep_data_of, symbols_of
from fptsweep.errors import InputError
from fptsweep.figures.gallery import draw_sweep
from fptsweep.figures.plots import curves, quantities
from fptsweep.figures.plots.far_tails import far_tail_plot
from fptsweep.figures.plots.leapovers import leapover_plot
from fptsweep.figures.plots.maps import map_plot
from fptsweep.figures.plots.potentials import potential_plot
from fptsweep.figures.toolkit import exact_lines, style
from fptsweep.figures.toolkit.typeset import tex_formula, tex_name, tex_number
from fptsweep.figures.toolkit.user_styles import apply_styles
from fptsweep.report import pictures
from fptsweep.report.page import write_page
from fptsweep.sweep.jobs.optima import optima


@pytest.fixture
def made(tmp_path_factory):
    return lambda sweep: sweep_data_of(sweep, tmp_path_factory.mktemp("sweep"))


def summaries(data):
    found = (quantities.quantity_plot(data, name) for name in quantities.QUANTITIES)
    return {picture.name: picture for pictures in found for picture in pictures}


def exact_mean(alpha, x0):
    return x0 ** (2 * alpha) * np.sinc(alpha) * gamma(1 - 2 * alpha)


@pytest.fixture(scope="module")
def starts(tmp_path_factory):
    sweep = """{alpha: [0.2, 0.1], x0: [0.5, 1, 4], seed: [1, 2], particles: [300, 2000],
        plots: [{y: median, x: alpha, by: x0}, {y: gof_p, x: seed}, {y: verdict, x: particles}]}"""
    data = sweep_data_of(sweep, tmp_path_factory.mktemp("starts"))
    return data, pictures_of(data)


def test_a_sweep_draws_what_has_a_meaning_and_what_it_is_asked(starts):
    assert set(starts[1]) == {
        *("exponent", "mean", "median", "curves", "collapse", "convergence_particles", "map"),
        *("median_against_alpha_by_x0", "gof_p_against_seed", "verdict_against_particles"),
    }
    assert legend_of(starts[1]["median_against_alpha_by_x0"])[:3] == [
        f"$x_0$ = {x0}" for x0 in (0.5, 1, 4)
    ]


def test_the_mean_lies_over_its_closed_form_between_the_swept_starts(starts):
    picture = starts[1]["mean"]
    assert "x_0" in picture.figure.axes[0].get_xlabel()
    for alpha, (x, y) in zip((0.1, 0.2), lines_of(picture), strict=True):
        assert len(x) > 100 and (x[0], x[-1]) == (0.5, 4)
        assert y == pytest.approx(exact_mean(alpha, x), rel=1e-3)


def test_replicates_are_one_point_at_the_largest_count(starts):
    data, found = starts
    pooled = data.tables["pooled"].query("alpha == 0.1 and particles == 4000")
    x, y = symbols_of(found["mean"])[0]
    assert (x.tolist(), y.tolist()) == (pooled.x0.tolist(), pooled["mean"].tolist())
    seeds = [x for n in (0, 1) for x, _ in symbols_of(found["gof_p_against_seed"], panel=n)]
    assert [len(x) for x in seeds] == [2] * 6


def test_exact_curves_are_the_law_whatever_the_seed(made):
    first, second = (
        pictures_of(made(f"{{alpha: 1, x0: 2, seed: {seed}, particles: 500}}"))["curves"]
        for seed in (1, 2)
    )
    assert not np.array_equal(symbols_of(first), symbols_of(second))
    for panel in (0, 1):
        assert np.array_equal(lines_of(first, panel), lines_of(second, panel))
    ((t, survival),), ((_, density),) = lines_of(first, 0), lines_of(first, 1)
    assert survival == pytest.approx(erf(1 / np.sqrt(t)), rel=1e-6)
    assert density == pytest.approx(np.exp(-1 / t) / np.sqrt(np.pi * t**3), rel=1e-5, abs=1e-9)


def test_a_wave_with_its_middle_on_the_chord_does_not_pass_for_straight(made, monkeypatch):
    def wave(x):
        return 1 - x + 0.1 * np.sin(2 * np.pi * (x - 0.1) / 0.8)

    monkeypatch.setattr(exact_lines, "exact_value", lambda _, point: wave(point.model.x0))
    found = summaries(made("{alpha: 1, length: 1, x0: [0.1, 0.9], particles: 0}"))
    ((x, y),) = lines_of(found["left_share"])
    assert y == pytest.approx(wave(x), abs=2e-3)


def test_each_wall_has_its_share_when_some_are_still_alive(made):
    data = made("{alpha: 1, length: 1, x0: [0.25, 0.75], t_max: 0.05, particles: 4000}")
    found = summaries(data)
    ((x, left),), ((_, right),) = (lines_of(found[f"{w}_share"]) for w in ("left", "right"))
    assert left == pytest.approx(right[::-1], abs=1e-3) and len(x) == len(right)
    ((_, measured),) = symbols_of(found["right_share"])
    summary = data.tables["summary"]
    assert measured == pytest.approx((summary.absorbed_fraction - summary.left_share).to_numpy())


def test_a_parameter_is_an_axis_and_potentials_are_in_numeric_order(made):
    sweep = "{potential: k*x^2/2, parameters: {k: [0.5, 2]}, alpha: 0.5, x0: 1, particles: 0}"
    ((k, rate),) = lines_of(summaries(made(sweep))["decay_rate"])
    assert rate == pytest.approx(np.sqrt(k), rel=1e-3)
    sweep = "{potential: [10*x, x, 2*x], length: 1, alpha: 1, x0: 0.5, particles: 0}"
    (picture,) = potential_plot(made(sweep))
    assert [y[-1] for _, y in lines_of(picture)] == [1, 2, 10]
    colours = [line.get_color() for line in picture.figure.legends[0].get_lines()[:3]]
    assert np.all(np.diff(np.array(colours)[:, :3].sum(axis=1)) > 0)


def test_the_best_alpha_is_the_least_of_its_line(made):
    found = summaries(made("{alpha: [0.05, 0.25, 0.45, 0.6], x0: [0.04, 1], particles: 0}"))
    (x, y), _ = lines_of(found["mean"])
    (star,) = symbols_of(found["mean"], "*")
    assert x[-1] == 0.45 and y == pytest.approx(exact_mean(x, 0.04), rel=0.01)
    assert star[0, 0] == pytest.approx(x[y.argmin()], abs=0.005)


def test_a_lattice_has_no_line_through_its_jumps_and_names_its_start(made):
    found = summaries(made("{alpha: [0.4, 0.8], x0: 2, dt: 0.125, particles: 0}"))
    (limit,), ((_, dashes),) = lines_of(found["median"]), symbols_of(found["median"], "_")
    assert found["median"].figure.axes[0].lines[0].get_linestyle() == ":"
    assert limit[1, -1] == pytest.approx(3.2, abs=0.02) and dashes.tolist() == [1.75, 4]
    page = pictures_of(made("{alpha: [0.8, 1], x0: 2, dt: 0.125, particles: 0}"))["curves"]
    assert legend_of(page)[:2] == [r"$\alpha$ = 0.8 (start 2.31)", r"$\alpha$ = 1"]


def test_a_map_names_its_slice_and_its_ties_or_is_not_drawn(made):
    cases = "cases: [{length: 2, x0: 1}, {length: 4, x0: 2}], particles: 0"
    (picture,) = map_plot(made(f"{{alpha: [0.5, 0.75, 1], diffusivity: [1, 3], {cases}}}"))
    assert picture.figure.get_suptitle() == "$D$ = 1,  $L$ = 2 $x_0$"
    rates = (np.pi / np.array([[2], [4]])) ** [1, 1.5, 2]
    assert picture.figure.axes[0].collections[0].get_array().data == pytest.approx(rates)
    assert not list(map_plot(made(f"{{alpha: 0.5, {cases}}}")))


def test_three_exponents_meet_at_one(made):
    cases = "[{process: [compounded, levy]}, {process: levy, target: point}]"
    picture = summaries(made(f"{{alpha: [0.6, 1], x0: 1, particles: 0, cases: {cases}}}"))
    (a, walk), (_, flight), (b, arrival) = lines_of(picture["exponent"])
    assert walk == pytest.approx(1 + 0.5 / a) and arrival == pytest.approx(2 - 0.5 / b)
    assert set(flight) == {walk[-1]} == {arrival[-1]} == {1.5}


def test_the_far_tail_spans_thirty_decades_on_its_law(made):
    (picture,) = far_tail_plot(made("{sampler: tail, alpha: 1, x0: 2, particles: 2e4}"))
    ((t, law),), ((times, measured),) = lines_of(picture), symbols_of(picture)
    assert law == pytest.approx(erf(1 / np.sqrt(t)), rel=1e-6, abs=0) and law[-1] < 1e-31
    assert measured.min() < 1e-29 and t[-1] > times[-1]


def test_leapovers_lie_over_their_limit(made):
    sweep = "{process: levy, sampler: stepwise, alpha: 0.5, x0: 1, dt: 0.05, seed: [1, 2], particles: 500}"
    data = made(sweep)
    (picture,) = leapover_plot(data)
    ((length, limit),), ((_, measured),) = lines_of(picture), symbols_of(picture, "s")
    assert limit == pytest.approx(2 / np.pi * np.arctan(length**-0.5), rel=1e-6)
    assert set(measured) <= set(data.tables["pooled_leapovers"].probability)


def test_shifted_curves_are_whole_decades_below_their_laws(made):
    data = made("{alpha: 1, x0: [1, 2, 3, 4, 5], particles: 200}")
    (picture,) = curves.curves_plot(data, data.points, "curves")
    for x0, (t, survival) in enumerate(lines_of(picture), start=1):
        assert survival == pytest.approx(10.0 ** (x0 - 5) * erf(x0 / np.sqrt(4 * t)), rel=1e-6)
    assert "shifted" in picture.figure.axes[0].get_ylabel()


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        ("kappa*x^2/2", r"{\kappa}\,{{x}}^{2}/2"),
        ("sin(2*(x-1))^2", r"\mathrm{sin}^{2}(2\,({x} - 1))"),
        ("1/2*x", r"(1/2)\,{x}"),
        ("-(x-1)^2", r"-{({x} - 1)}^{2}"),
        ("x/(2*k_1)", r"{x}/(2\,{k}_{\mathrm{1}})"),
        ("x-(1-x)", "{x} - (1 - {x})"),
    ],
)
def test_a_formula_keeps_its_meaning_in_tex(formula, tex):
    assert tex_formula(formula) == tex


_NAMES = st.from_regex(r"[A-Za-z][A-Za-z0-9_]{0,8}", fullmatch=True)
_NUMBERS = st.floats(1e-30, 1e30)
_FORMULAS = st.recursive(
    _NAMES | _NUMBERS.map(repr),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["-", "abs", "sqrt", "log2", "erf"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=15)
@given(_FORMULAS, _NAMES, _NUMBERS)
def test_all_that_is_typeset_can_be_drawn(formula, name, number):
    text = f"${tex_formula(formula)}, {tex_name(name)} = {tex_number(number)}$"
    assert MathTextParser("path").parse(text).glyphs


@pytest.fixture(scope="module")
def drawn_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawn")
    data = sweep_data_of("{alpha: 0.5, x0: 1, particles: [0, 50, 2000]}", folder)
    draw_sweep(data.sweep, data.tables, folder, workers=2)
    return data, folder


def test_files_suit_a_journal(drawn_folder):
    _, folder = drawn_folder
    with Image.open(folder / "exponent.png") as image:
        assert round(image.info["dpi"][0]) == 300 and image.width == 3.4 * 300
    for path in folder.glob("*.pdf"):
        assert b"/Type3" not in path.read_bytes() and b"/FontFile2" in path.read_bytes()


def test_a_users_text_is_not_typeset(tmp_path):
    figure, _ = style.canvas(1, 1, (style.COLUMN, 2))
    style.set_title(figure, r"$\frac_{x}$ costs $5")
    style.save_as(figure, tmp_path / "title.svg")
    assert r"<!-- $\frac_{x}$ costs $5 -->" in (tmp_path / "title.svg").read_text()


def test_a_style_sets_sizes_and_colours(starts, tmp_path):
    path = tmp_path / "mine.mplstyle"
    path.write_text(
        "figure.figsize: 6.8, 5.1\nlines.markersize: 9\naxes.prop_cycle: cycler(color='rgb')\n"
    )
    with mpl.rc_context():
        apply_styles([path])
        picture = next(quantities.asked_plot(starts[0], starts[0].sweep.plots[0]))
        dots = [line for line in picture.figure.axes[0].lines if line.get_marker() == "o"]
        assert [mpl.colors.to_rgb(line.get_color()) for line in dots] == [
            mpl.colors.to_rgb(name) for name in "rgb"
        ]
    assert picture.figure.get_figwidth() == 6.8 and dots[0].get_markersize() == 9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"font.sizes: 9", "font.sizes"),
        (b"font.size: big", "font.size"),
        (b"font.family: No Such Font", "is installed"),
        (b"figure.figsize: 800, 600", "inches"),
        (b"image.cmap: nothing", "nothing can be drawn"),
        ("font.size: 9".encode("utf-16"), "UTF-8"),
    ],
)
def test_a_bad_style_is_refused_by_name(tmp_path, text, cause):
    path = tmp_path / "mine.mplstyle"
    path.write_bytes(text)
    with mpl.rc_context(), pytest.raises(InputError, match=f"mine.mplstyle.*{cause}"):
        apply_styles([path])


def page_of(data, folder):
    index = json.loads((folder / "index.json").read_text())
    sweeps = folder / "sweeps"
    sweeps.mkdir(exist_ok=True)
    entries = [entry | {"sweep": "s", "file": f"../{entry['file']}"} for entry in index]
    (sweeps / "index.json").write_text(json.dumps(entries))
    write_page(
        folder / "report.html",
        summary=data.tables["summary"],
        pairs=data.tables["walk_against_flight"],
        optima=optima([data.sweep], data.tables["summary"]),
        claims=None,
        sweep_figures=sweeps,
        paper_figures=[],
        config="",
        seed=1,
    )
    return (folder / "report.html").read_text()


def test_the_page_tells_the_theory_alone_from_a_verdict(drawn_folder, made):
    page = page_of(*drawn_folder)
    assert re.findall(r'<tr class="([\w-]+)"', page) == ["theory-alone", "inconclusive", "agrees"]
    assert "Of its 2 simulated rows" in page and "Inconclusive: 1." in page
    alone = page_of(made("{alpha: 0.5, x0: 1, particles: 0}"), drawn_folder[1])
    assert "nothing was simulated" in alone and "could not be fitted" not in alone
    assert not re.search(r">(nan|&lt;NA&gt;|None)<", page + alone)


def test_the_page_holds_small_copies_within_its_budget(drawn_folder, monkeypatch):
    copies = re.findall(r'base64,([^"]+)', page_of(*drawn_folder))
    with Image.open(io.BytesIO(base64.b64decode(copies[0]))) as image:
        assert image.width == 510 and image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    monkeypatch.setattr(pictures, "_BYTES", sum(map(len, copies)) - 1)
    assert "1 more figure is in" in page_of(*drawn_folder)
