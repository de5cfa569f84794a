"""What makes a process that only draws faster. None of it changes a pixel."""

import gc
import os
from functools import cache
from typing import Any

from matplotlib.mathtext import MathTextParser


@cache
def hasten() -> None:
    _typeset_once()
    gc.freeze()  # the libraries' objects need not be searched for cycles at every figure
    gc.set_threshold(50_000)


def _typeset_once() -> None:
    """Matplotlib parses a label anew for each figure and format, at some 5 ms a time."""
    parse, found = MathTextParser.parse, {}

    def remembered(
        self: MathTextParser, s: str, dpi: float = 72, prop: Any = None, **more: Any
    ) -> Any:
        # A result holds open fonts, which a forked worker must not share.
        key = os.getpid(), *vars(self).values(), s, dpi, prop and prop.copy(), *more.items()
        if key not in found:
            found[key] = parse(self, s, dpi, prop, **more)
        return found[key]

    MathTextParser.parse = remembered  # type: ignore[method-assign]
