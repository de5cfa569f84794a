"""The name, colour, symbol and line by which each process is known in every figure.

The report uses these names, so this module does not import Matplotlib.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fptsweep.model import FLIGHT, WALK, Model
from fptsweep.theory.tails import tail_of

ARRIVAL = f"{FLIGHT} point"  # a flight that must arrive at the target, and not merely pass it


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    marker: str
    line: Any
    dotted: Any  # its line for the limit Δt → 0
    settings: Mapping[str, Any]  # of its model on the free half-line
    formula: str  # that model's tail exponent
    least_alpha: float = 0.0  # the formula holds from here on

    def points(self, colour: Any = None) -> dict[str, Any]:
        """The keywords of `Axes.plot` for its symbols."""
        colour = self.colour if colour is None else colour
        face = colour if self.marker == "o" else "none"
        return {
            "color": colour,
            "marker": self.marker,
            "markerfacecolor": face,
            "linestyle": "none",
        }

    def curve(self, colour: Any = None) -> dict[str, Any]:
        """The keywords of `Axes.plot` for its exact lines."""
        return {"color": self.colour if colour is None else colour, "linestyle": self.line}

    def exponent(self, alpha: float) -> float:
        return tail_of(Model(alpha, 1, **self.settings)).exponent


LOOKS = {
    WALK: Look("compounded walk", "C0", "o", "-", ":", {}, "1 + 1/(2α)"),
    FLIGHT: Look(
        "Lévy flight", "C1", "s", (0, (4, 2)), (0, (1, 1, 1, 4)), {"process": FLIGHT}, "3/2"
    ),
    ARRIVAL: Look(
        "Lévy flight to a point",
        "C2",
        "^",
        (0, (5, 1.5, 1, 1.5)),
        (0, (1, 5)),
        {"process": FLIGHT, "target": "point"},
        "2 − 1/(2α)",
        least_alpha=0.501,
    ),
}


def look_of(model: Any) -> str:
    """The entry in LOOKS for a model, or for a row of the summary."""
    special = f"{model.process} {model.target}"
    return special if special in LOOKS else model.process


def has_usual_exponent(rows: pd.DataFrame) -> pd.Series:
    """Whether each row's exponent is its look's `formula`. A cut-off or many searchers change it."""
    pairs = list(zip(rows["_look"], rows.alpha, strict=True))
    usual = {(look, alpha): LOOKS[look].exponent(alpha) for look, alpha in set(pairs)}
    return (rows.exponent_theory / [usual[pair] for pair in pairs] - 1).abs() < 1e-9
