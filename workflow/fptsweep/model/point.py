"""A point: a model, an end time and a seed. Its identity names its folder and keys its stream."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property

from fptsweep.errors import InputError
from fptsweep.model import limits, values
from fptsweep.model.keys import KEYS, modifier_named
from fptsweep.model.model import Model

DEFAULT_SEED = 1


def ticks_in(t: float, dt: float) -> int:
    """The number of whole ticks by the time t. The tolerance makes 0.3/0.1 count as 3."""
    return math.floor(t / dt * (1 + 1e-15) + 1e-9)


@dataclass(frozen=True)
class Point:
    """A model with an end time and a seed, which together fix the value of every particle."""

    model: Model
    t_max: float
    seed: int

    @classmethod
    def of(
        cls,
        model: Model,
        t_max: object = None,
        seed: object = DEFAULT_SEED,
        *,
        sampled: bool = True,
    ) -> "Point":
        """Fill in the default end time. If `sampled`, refuse a point that cannot be sampled."""
        if sampled and model.alpha < limits.MIN_SAMPLED_ALPHA:
            raise InputError(
                f"alpha = {model.alpha:g} cannot be sampled: below {limits.MIN_SAMPLED_ALPHA} the "
                "steps in one tick overflow a float. Raise alpha."
            )
        point = cls(model, _end_time(model, t_max), read_seed(seed))
        if sampled and model.modifier:
            model.modifier.check_sampling(point)
        return point

    @classmethod
    def from_identity(cls, identity: str) -> "Point":
        settings = json.loads(identity)
        t_max, seed = settings.pop("t_max"), settings.pop("seed")
        return cls.of(Model(**settings), t_max, seed, sampled=False)

    @property
    def ticks(self) -> int:
        return ticks_in(self.t_max, self.model.dt)

    @property
    def last_clock(self) -> float:
        """The last tick, or in the continuum the last time, at which an absorption is seen."""
        return float(self.ticks) if self.model.dt else self.t_max

    @cached_property
    def identity(self) -> str:
        """The point as text. It must never change, since folders and random streams depend on it."""
        settings = self.model.settings() | {"t_max": self.t_max, "seed": self.seed}
        texts = {
            k: values.plain(v) if isinstance(v, float) else str(v) for k, v in settings.items()
        }
        return json.dumps(texts, sort_keys=True, separators=(",", ":"))

    def key(self, purpose: str = "") -> int:
        """The 64-bit key of the point's random number generator."""
        return int.from_bytes(hashlib.sha256((purpose + self.identity).encode()).digest()[:8])

    @cached_property
    def name(self) -> str:
        """The name of the point's folder: its main settings, and then a hash of its identity."""
        model = self.model
        words = [model.process, f"alpha{model.alpha:g}", f"x{model.x0:g}", f"dt{model.dt:g}"]
        if model.dimension > 1:
            words.append(f"d{model.dimension}")
        if model.radius is not None:
            words.append(f"a{model.radius:g}")
        if model.length is not None:
            words.append(f"L{model.length:g}")
        if model.potential is not None:
            words.append("V")
        words += [f"{name}{getattr(model, name):g}".replace("_", "") for name in model.modified_by]
        if "entry" in model.kind.columns:  # such samples must not pass for plain ones
            words.append("tail")
        words.append(f"seed{self.seed}")
        return "_".join(words).replace("+", "") + f"_{self.key():016x}"[:13]

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in json.loads(self.identity).items())


def read_seed(seed: object) -> int:
    return KEYS["seed"].read("seed", seed)


def read_count(count: object, name: str = "particles") -> int:
    return values.whole(name, count, 1, limits.MAX_PARTICLES)


def _end_time(model: Model, t_max: object) -> float:
    default = values.rounded(1000 * max(model.time_scale, model.dt)) if model.dt else math.inf
    for name in model.modified_by:
        default = modifier_named(name).default_end(model, default)
    end = default if t_max is None else values.number("t_max", t_max, infinite=True)
    if end <= 0:
        raise InputError(f"t_max must be greater than 0, not {end:g}.")
    if math.isclose(end, default, rel_tol=1e-11):
        end = default
    end = min(end, model.kind.latest)
    if model.dt:
        if math.isinf(end):
            raise InputError("t_max can be infinite only with `dt: 0`. Give a finite t_max.")
        if end / model.dt > limits.MAX_TICKS:
            raise InputError(
                f"t_max/dt is {end / model.dt:.3g} ticks, and the limit is {limits.MAX_TICKS:.0e}. "
                "Lower t_max, raise dt, or use `dt: 0`."
            )
        if ticks_in(end, model.dt) < 1:
            raise InputError(f"t_max = {end:g} is less than one tick of {model.dt:g}. Raise t_max.")
    return end
