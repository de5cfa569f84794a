"""The table of kinds: the one place that knows which code serves which model."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fptsweep.errors import InputError
from fptsweep.model.kinds import far_tails, flights, walks
from fptsweep.model.kinds.kind import Kind

if TYPE_CHECKING:
    from fptsweep.model.model import Model

KINDS = (*walks.KINDS, *flights.KINDS, *far_tails.KINDS)
PROCESSES = tuple(dict.fromkeys(kind.process for kind in KINDS))
METHODS = tuple(dict.fromkeys(kind.method for kind in KINDS))


def kind_of(model: "Model") -> Kind:
    """The first entry that covers the model. With a modifier, its extra columns are dropped."""
    for kind in KINDS:
        if (kind.process, kind.method) == (model.process, model.sampler) and kind.covers(model):
            return replace(kind, columns=()) if model.modified_by else kind
    reason = far_tails.NOT_COVERED.get((model.process, model.sampler))
    raise InputError(
        f"`sampler: {model.sampler}` does not cover `process: {model.process}`"
        f"{f': {reason}' if reason else ''}. Use `sampler: auto`."
    )
