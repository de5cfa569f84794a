"""How far the estimated limit of a stepped flight is from limits that are known exactly."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fptsweep import Model, survival
from fptsweep.theory.discretisation import extrapolated_limit

Curve = Callable[[np.ndarray], np.ndarray]
STEPS = 0.1, 0.005
BOX: dict[str, Any] = {"length": 2, "right": "reflecting"}


def in_spring(alpha: float) -> tuple[Model, Curve]:
    """In V = x²/2 the flight is the free one on the clock (exp(2αt) − 1)/2α."""
    free, rate = Model(alpha, 1, "levy"), 2 * alpha
    stepped = replace(free, dt=1, potential="x^2/2")
    return stepped, lambda t: survival(free, np.expm1(rate * t) / rate)


def reflected(alpha: float) -> tuple[Model, Curve]:
    unfolded = Model(alpha, 1, "levy", length=4)
    return replace(unfolded, dt=1, **BOX), lambda t: survival(unfolded, t)


def brownian(potential: str, **walls: Any) -> tuple[Model, Curve]:
    walk = Model(1, 2, potential=potential, **walls)
    return replace(walk, process="levy", dt=1), lambda t: survival(walk, t)


def relative_error(model: Model, true_survival: Curve, end: float) -> float:
    last = round(end / model.dt)
    ticks = np.unique(np.geomspace(1, last, 200).round())
    true = true_survival(ticks * model.dt)
    limit = extrapolated_limit(model, last)
    assert limit is not None
    error = limit.survival(ticks) - true
    return np.abs(error).max() / np.abs(survival(model, ticks * model.dt) - true).max()


def main() -> None:
    cases = {
        "Spring, α from 0.3 to 0.9": (10, [in_spring(a) for a in (0.3, 0.5, 0.7, 0.9)]),
        "Reflecting wall, α from 0.15 to 0.9": (30, [reflected(a) for a in (0.15, 0.3, 0.5, 0.9)]),
        "x, −x and x⁴/4 at α = 1": (100, [brownian(v) for v in ("x", "-x", "x^4/4")]),
        "Barriers of 5 and 6 at α = 1": (
            1000,
            [brownian("5*sin(pi*x/2)^2", **BOX), brownian("6*((x-1)^2-1)^2")],
        ),
    }
    print(f"{'Worst error, over the gap':40}" + "".join(f"{f'dt = {dt}':>12}" for dt in STEPS))
    for name, (end, pairs) in cases.items():
        worst = [
            max(relative_error(replace(model, dt=dt), true, end) for model, true in pairs)
            for dt in STEPS
        ]
        print(f"{name:40}" + "".join(f"{error:12.1%}" for error in worst))


if __name__ == "__main__":
    main()
