"""Drawing leaves Matplotlib as it found it, and the cache of labels changes nothing but the work."""

import gc
import subprocess
import sys

from matplotlib import _mathtext
from matplotlib.mathtext import MathTextParser

from fptsweep.figures.toolkit import style
from fptsweep.figures.toolkit.label_cache import drawing_many_figures


def files_of_two_figures(folder):
    """They share their labels, and one label comes in two sizes."""
    for name in ("first", "second"):
        figure, ((axes,),) = style.canvas(1, 1, (1.5, 1))
        axes.set(xlabel=r"$\alpha$", ylabel="$x_0$", xticks=[], yticks=[])
        axes.set_title("$x_0$", fontsize=14)
        style.save(figure, folder / name)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_cache_parses_each_label_once_and_changes_no_byte(tmp_path, monkeypatch):
    parse, parsed = _mathtext.Parser.parse, []

    def counted(self, text, fonts, size, dpi):
        parsed.append((text, size, dpi))
        return parse(self, text, fonts, size, dpi)

    monkeypatch.setattr(_mathtext.Parser, "parse", counted)
    plain, state = files_of_two_figures(tmp_path), (MathTextParser.parse, gc.get_threshold())
    assert len(parsed) > len(set(parsed)), "Matplotlib now caches labels itself: drop our cache."
    parsed.clear()
    with drawing_many_figures():
        assert files_of_two_figures(tmp_path) == plain and len(plain) == 4
    assert len(parsed) == len(set(parsed)) > 0
    assert (MathTextParser.parse, gc.get_threshold()) == state


def test_importing_the_figures_changes_no_setting():
    code = """
import logging, matplotlib, matplotlib.mathtext as mathtext
def state():
    settings = {key: value for key, value in dict.items(matplotlib.rcParams)}
    return settings, logging.getLogger("fontTools").level, mathtext.MathTextParser.parse
before = state()
import fptsweep.figures.gallery, fptsweep.figures.plots.paper, fptsweep.report.page
assert state() == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)
