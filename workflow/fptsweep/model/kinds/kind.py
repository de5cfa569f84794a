"""One entry in the table of kinds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fptsweep.model.model import Model

WALK, FLIGHT = "compounded", "levy"


@dataclass(frozen=True)
class Kind:
    """All that differs between kinds of model.

    `sampler`, `cost`, `law` and `tail` name their code as "module:function". It is loaded by the layer that
    needs it, so that checking a model or planning a study imports no compiler.
    """

    process: str
    method: str  # the model's `sampler` key
    covers: "Callable[[Model], bool]"
    check: "Callable[[Model], None]"  # refuses the covered models that cannot be run
    sampler: str  # in sampling/: Point -> Sampler
    cost: str  # in sampling/: Point -> Cost
    law: str  # in theory/: Model -> Law, or NoExactLawError
    tail: str  # in theory/: Model -> Tail, without solving the law
    exponent: Callable[[float], float]  # of the density's tail on the free half-line, from α
    columns: tuple[str, ...] = ()  # of the samples, beside those that every kind has
    latest: float = math.inf  # the latest t_max, for a kind whose times can overflow
    revision: int = 1  # raised whenever the sampler draws differently
    # This says why shards of a given revision are wrong for the model, or None if they are right.
    retracted: "Callable[[Model, int], str | None]" = lambda model, revision: None

    @property
    def name(self) -> str:
        """The kind's name, which stored shards record and which must therefore never change."""
        return self.sampler.partition(":")[2]

    @property
    def sample_columns(self) -> list[str]:
        return ["particle", "fpt", "absorbed", *self.columns, "wall"]


def named(layer: str, code: str) -> Any:
    module, _, function = code.partition(":")
    return getattr(import_module(f"fptsweep.{layer}.{module}"), function)
