"""The keys of a sweep, each declared once: its default, its check, its names and its meaning.

The config reader, the tables, the figures and the manual's table of keys are all derived from here.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from fptsweep.errors import InputError, shown
from fptsweep.model import limits, values
from fptsweep.model.kinds import METHODS, PROCESSES
from fptsweep.model.kinds.kind import WALK, named
from fptsweep.model.potential.formula import parse
from fptsweep.model.steps import STEP_LAWS


@dataclass(frozen=True)
class Key:
    """All that is known about a key, beside its name and its default."""

    meaning: str  # its line in the manual
    noun: str  # what a label calls it
    read: Callable[[str, object], Any] = values.scale  # checks a value, and makes it canonical
    type: type = float  # of its column: float, int or str
    symbol: str = ""  # as plain text
    tex: str = ""
    aliases: tuple[str, ...] = ()  # what users may type for it, in lower case with no underscores
    axis_order: float = 0.5  # of keys with equally many values, the lowest goes on the x axis
    sets_law: bool = True  # False if it leaves the compounded walk's exact law as it is


def _key(default: Any, meaning: str, noun: str, *more: Any, **others: Any) -> Any:
    return field(default=default, metadata={"key": Key(meaning, noun, *more, **others)})


def _choice(options: tuple[str, ...], meaning: str, noun: str, **others: Any) -> Any:
    """A key that takes one of some words. The first is its default."""
    return _key(options[0], meaning, noun, partial(values.choice, options=options), str, **others)


def _read_alpha(name: str, value: object) -> float:
    alpha = values.number(name, value)
    if not 0 < alpha <= 1:
        hint = f" The Lévy index is 2 alpha, so an index of {alpha:g} is `alpha: {alpha / 2:g}`."
        raise InputError(
            f"alpha must be above 0 and at most 1, not {alpha:g}." + hint * (1 < alpha <= 2)
        )
    return alpha


def _read_potential(name: str, value: object) -> str | None:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f'{name} must be a formula such as "x**2/2", not {shown(value)}.')
    formula = parse(str(value))
    if formula.varies:
        return str(formula)
    if not np.isfinite(formula(np.zeros(1))[0]):
        raise InputError(f'{name} "{formula}" is not finite. Use a finite formula.')
    return None  # a constant exerts no force


_scale_or_zero = partial(values.scale, zero=True)
_WALL_KINDS = ("absorbing", "reflecting")
_MODIFIER = {"modifier": True}  # its key is declared in modifiers/<name>.py


@dataclass(frozen=True)
class Settings:
    """The fields of a `Model`. A new one goes last, and modifiers apply in the order given here."""

    alpha: float = _key(
        MISSING,
        "The index α, above 0 and at most 1. The Lévy index is 2α. Sampling needs 0.05 or more.",
        "index",
        _read_alpha,
        symbol="α",
        tex=r"\alpha",
        aliases=("α", "μ", "mu"),
        axis_order=4,
    )
    x0: float = _key(
        MISSING,
        "Where each particle starts. Only a flight with `dt` above 0 can start on the wall.",
        "start",
        _scale_or_zero,
        symbol="x₀",
        tex="x_0",
        aliases=("x0", "x₀", "x", "start"),
        axis_order=2,
    )
    process: str = _choice(
        PROCESSES, f"`{WALK}` is the compounded walk, and `levy` is the Lévy flight.", "process"
    )
    dt: float = _key(
        0.0,
        "The time step Δt, which is the length of a tick. 0 is the continuum limit.",
        "time step",
        _scale_or_zero,
        symbol="Δt",
        tex=r"\Delta t",
        aliases=("δt", "∆t", "deltat", "timestep", "tick"),
        axis_order=6,
    )
    diffusivity: float = _key(
        1.0,
        "The generalised diffusion coefficient D.",
        "diffusivity",
        symbol="D",
        tex="D",
        aliases=("d", "dα", "dalpha", "kα", "kalpha", "diffusion", "diffusioncoefficient"),
        axis_order=5,
    )
    length: float | None = _key(
        None,
        "The place L of a second wall. Without one the domain is the half-line.",
        "length",
        symbol="L",
        tex="L",
        aliases=("l", "width", "size"),
        axis_order=3,
    )
    left: str = _choice(
        _WALL_KINDS, "The left wall is `absorbing`, or on an interval `reflecting`.", "left wall"
    )
    right: str = _choice(
        _WALL_KINDS, "The same for the wall at L. At least one wall must absorb.", "right wall"
    )
    potential: str | None = _key(
        None,
        "The potential V, as a formula in x.",
        "potential",
        _read_potential,
        str,
        symbol="V",
        tex="V",
        aliases=("v", "u", "v(x)", "u(x)"),
    )
    beta: float = _key(
        1.0,
        "The inverse temperature β, which multiplies V.",
        "inverse temperature",
        symbol="β",
        tex=r"\beta",
        aliases=("β", "kt", "kbt", "temperature"),
        axis_order=1,
    )
    sampler: str = _choice(
        METHODS,
        "`auto` is the fastest method. `tail` draws the walk's far tail. `stepwise` follows each "
        "tick, and records a flight's leapover.",
        "sampler",
        sets_law=False,
    )
    target: str = _choice(
        ("wall", "point"),
        "A flight ends when it passes a `wall`, or only when it arrives at a `point`. For the walk "
        "the two are the same.",
        "target",
        sets_law=False,
    )
    _: KW_ONLY
    steps: str = _choice(
        tuple(STEP_LAWS),
        "The law of the number of steps that the walk takes in a tick: `sibuya` or `pareto`.",
        "step law",
    )
    step_cutoff: float | None = _key(
        None,
        "A cut-off c, which weights the chance of k steps in a tick by exp(−k/c).",
        "cut-off of the steps",
        symbol="c",
        tex="c",
        aliases=("stepcutoff",),
    )
    dimension: int = _key(
        1,
        "The dimension of space, from 1 to 10. Above 1, x0 is a distance from the centre, and the "
        "walls are spheres.",
        "dimension",
        partial(values.whole, least=1, most=limits.MAX_DIMENSION),
        int,
        symbol="d",
        tex="d",
        aliases=("dim", "dimensions"),
        axis_order=4.5,
    )
    radius: float | None = _key(
        None,
        "The radius a of the target sphere, which is the left wall.",
        "radius",
        lambda name, value: _scale_or_zero(name, value) or None,
        symbol="a",
        tex="a",
        axis_order=2.5,
    )
    reset_rate: float | None = field(default=None, metadata=_MODIFIER)
    reset_period: float | None = field(default=None, metadata=_MODIFIER)
    death_rate: float | None = field(default=None, metadata=_MODIFIER)
    searchers: int = field(default=1, metadata=_MODIFIER)


FIELDS = tuple(entry.name for entry in fields(Settings))
DEFAULTS = {e.name: e.default for e in fields(Settings) if e.default is not MISSING}
MODIFIERS = tuple(entry.name for entry in fields(Settings) if entry.metadata == _MODIFIER)

# The keys that say how a model is run.
RUN_KEYS = {
    "particles": Key(
        "How many particles to simulate. 0 gives the theory alone.",
        "number of particles",
        partial(values.whole, least=0, most=limits.MAX_PARTICLES),
        int,
        symbol="N",
        tex="N",
        aliases=("n", "walkers", "samples", "trials", "realizations", "realisations"),
        axis_order=8,
        sets_law=False,
    ),
    "t_max": Key(
        "The time at which a particle that has not arrived is given up.",
        "end time",
        partial(values.number, infinite=True),
        symbol="end time",
        tex=r"t_\mathrm{max}",
        aliases=("t", "tmax", "tend", "time", "cutoff"),
        axis_order=7,
        sets_law=False,
    ),
    "seed": Key(
        "The seed of the random numbers. Several seeds give independent replicates.",
        "seed",
        partial(values.whole, least=0, most=limits.MAX_SEED),
        int,
        aliases=("seeds",),
        axis_order=9,
        sets_law=False,
    ),
}
OPTIONAL = (*(name for name, default in DEFAULTS.items() if default is None), "t_max")


def modifier_named(name: str) -> Any:
    """A modifier is loaded by name, as a kind's code is, since it builds on the later layers."""
    return named("modifiers", f"{name}:MODIFIER")


class _Keys(Mapping[str, Key]):
    def __getitem__(self, name: str) -> Key:
        if name in MODIFIERS:
            return modifier_named(name).key
        return RUN_KEYS.get(name) or Settings.__dataclass_fields__[name].metadata["key"]

    def __iter__(self) -> Iterator[str]:
        return iter((*FIELDS, *RUN_KEYS))

    def __len__(self) -> int:
        return len(FIELDS) + len(RUN_KEYS)


KEYS: Mapping[str, Key] = _Keys()


def read_field(name: str, value: object) -> Any:
    """One key's value, checked and in its canonical form."""
    if (value is None and name in OPTIONAL) or value is DEFAULTS.get(name, MISSING):
        return value
    return KEYS[name].read(name, value)


def numeric_keys() -> tuple[str, ...]:
    """The fields of a model that take a number, and so can be an axis or have an optimum."""
    return tuple(name for name in FIELDS if KEYS[name].type is not str)
