"""The start, the walls and the force with which measured times are fitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fptsweep.errors import InputError, shown, suggestion
from fptsweep.model import Model
from fptsweep.theory.functions import law_of

GEOMETRY_KEYS = ("x0", "length", "left", "right", "potential", "beta")


@dataclass(frozen=True)
class Geometry:
    """A start, walls and a force.

    `model` holds them, and its alpha is a placeholder. `stated` is whether the user gave the
    geometry. It is false where the free half-line is only assumed.
    """

    model: Model
    stated: bool = True

    @classmethod
    def of(cls, keys: Mapping[str, Any] | None) -> "Geometry":
        """Check the keys as a `Model` does. With no keys, the free half-line is assumed."""
        if keys is not None and not isinstance(keys, Mapping):
            raise InputError(
                f'it must be a dict such as {{"x0": 1, "length": 3}}, not {shown(keys)}.'
            )
        keys = {key: value for key, value in (keys or {}).items() if value is not None}
        if not keys:
            return ASSUMED_HALF_LINE
        for key in keys:
            if key not in GEOMETRY_KEYS:
                raise InputError(f"unknown key {shown(key)}. {suggestion(key, GEOMETRY_KEYS)}")
        if "x0" not in keys:
            raise InputError("the particles' start is missing. Give --x0.")
        return cls(Model(alpha=1.0, **keys))

    @property
    def keys(self) -> dict[str, Any]:
        """Every key with its value. The start is None unless it was stated."""
        keys = {key: getattr(self.model, key) for key in GEOMETRY_KEYS}
        return keys if self.stated else keys | {"x0": None}

    @property
    def free_half_line(self) -> bool:
        return self.model.free_half_line

    @property
    def unit_length(self) -> float:
        """The length ℓ in the time scale ℓ^(2α)/D. It is x0, unless that is 0."""
        return self.model.x0 or self.model.length or 1.0

    @property
    def wall_distances(self) -> tuple[float, float] | None:
        """In a box with no force, the distances to the nearer and the farther absorbing wall.

        A reflecting wall is replaced by the mirror image of the absorbing one. That changes no
        passage time, for the walk or for the flight.
        """
        model = self.model
        if model.length is None or model.potential is not None:
            return None
        near = min(
            distance
            for distance, absorbs in zip(
                (model.x0, model.length - model.x0), model.exits, strict=True
            )
            if absorbs
        )
        return near, model.length * (1 if all(model.exits) else 2) - near

    def model_of(self, process: str, alpha: float) -> Model:
        """The continuum model with D = 1 whose passage times are those of this geometry."""
        if distances := self.wall_distances:
            return Model(alpha, distances[0], process, length=math.fsum(distances))
        return replace(self.model, alpha=alpha, process=process)

    def has_law(self, process: str) -> bool:
        """Whether the process has an exact continuum law here. A flight under a force has none."""
        if self.free_half_line or self.wall_distances:
            return True
        try:
            law_of(self.model_of(process, 0.75))
        except InputError:
            return False
        return True

    def __str__(self) -> str:
        model = self.model
        if model.length is None:
            walls = "a half-line with one absorbing wall"
        else:
            walls = f"a box from 0 ({model.left}) to {model.length:g} ({model.right})"
        force = "no force"
        if model.potential is not None:
            force = f"the potential {model.potential} at beta = {model.beta:g}"
        start = (
            f"the start x0 = {model.x0:g}" if self.stated else "the same start for all particles"
        )
        return f"{walls}, {force}, and {start}"


ASSUMED_HALF_LINE = Geometry(Model(alpha=1.0, x0=1.0), stated=False)
