"""In one dimension `radius` only moves the left wall, so the model measured from there serves."""

from fptsweep.model import Model
from fptsweep.theory.functions import law_of
from fptsweep.theory.law import Law
from fptsweep.theory.tails import Tail, tail_of


def law(model: Model) -> Law:
    return law_of(model.from_wall)


def tail(model: Model) -> Tail:
    return tail_of(model.from_wall)
