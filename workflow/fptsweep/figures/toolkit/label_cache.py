"""Make the drawing of many figures about a fifth cheaper, without changing a pixel."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.mathtext import MathTextParser

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # a figure makes about this many


@contextmanager
def drawing_many_figures() -> Iterator[None]:
    """Inside this block, which must not change the style, each label is typeset only once and the
    garbage collector runs less often. Both are put back afterwards.

    Matplotlib's own cache of labels belongs to one renderer, so it parses a label again for each
    figure and each format, at some 5 ms a time.
    """
    parse, thresholds, typeset = MathTextParser.parse, gc.get_threshold(), {}

    def parse_once(
        self: MathTextParser, s: str, dpi: float = 72, prop: Any = None, **more: Any
    ) -> Any:
        # A result holds open fonts, which a forked worker must not share with its parent.
        key = os.getpid(), *vars(self).values(), s, dpi, prop and prop.copy(), *more.items()
        if key not in typeset:
            typeset[key] = parse(self, s, dpi, prop, **more)
        return typeset[key]

    MathTextParser.parse = parse_once  # type: ignore[method-assign]
    gc.freeze()  # the libraries' own objects need not be searched for cycles again and again
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        MathTextParser.parse = parse  # type: ignore[method-assign]
        gc.unfreeze()
        gc.set_threshold(*thresholds)
