"""The Model, which says what is simulated. It is checked when it is made, so it is always valid."""

import math
from dataclasses import MISSING, dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from fptsweep.errors import InputError
from fptsweep.model import limits
from fptsweep.model.geometry import check_domain
from fptsweep.model.keys import DEFAULTS, FIELDS, MODIFIERS, Settings, modifier_named, read_field
from fptsweep.model.kinds import kind_of
from fptsweep.model.kinds.kind import WALK, Kind
from fptsweep.model.potential.formula import parse
from fptsweep.model.potential.landscape import CEILING, Landscape, landscape_of, trap_depth
from fptsweep.model.steps import StepLaw, check_steps, step_law

WALLS = ("left", "right")
_SITE_TOLERANCE = 1e-9  # 2/Δx can come out as 8.000000000000002
_LATTICE_LEVEL = 1e-7  # a lattice ends where a force that dies out has only this much of βV left


@dataclass(frozen=True)
class Model(Settings):
    """A compounded walk or a Lévy flight, with its start, its walls and its search strategy.

    Each parameter is also a key of a sweep. A model that cannot be run is refused when it is made.

    Parameters
    ----------
    alpha : float
        The index α, above 0 and at most 1. The Lévy index is 2α, so 1 is Brownian motion.
    x0 : float
        The start. The left wall is at 0, unless `radius` is given.
    process : {"compounded", "levy"}
        The compounded walk, or the Lévy flight.
    dt : float
        The time step Δt, which is called a tick. The default, 0, is the continuum limit.
    diffusivity : float
        The generalised diffusion coefficient D.
    length : float, optional
        The place of a second wall.
    left, right : {"absorbing", "reflecting"}
        What each wall does.
    potential : str, optional
        V as a formula in x, such as ``"x^2/2"``.
    beta : float
        The inverse temperature, which multiplies V.
    sampler : {"auto", "stepwise", "tail"}
        The method that draws the samples.
    target : {"wall", "point"}
        With ``"point"`` a flight must arrive at 0, and not merely pass it.
    steps : {"sibuya", "pareto"}
        The law of the number of steps that the walk takes in a tick.
    step_cutoff : float, optional
        Weights the chance of k steps in a tick by exp(−k/step_cutoff).
    dimension : int
        The dimension of space. Above 1, x0 is a distance from the centre and the walls are spheres.
    radius : float, optional
        The radius of the target sphere, which is the left wall.
    reset_rate, reset_period : float, optional
        The particle goes back to x0 at random times with this rate, or after each period.
    death_rate : float, optional
        The rate at which a particle dies, after which it never arrives.
    searchers : int
        The first-passage time is that of the first of so many independent particles.

    Raises
    ------
    InputError
        If a value is out of range, or the combination is not one that can be run.

    Examples
    --------
    >>> Model(alpha=0.5, x0=2, dt=0.125).dx
    0.1767766952966...
    >>> Model(0.6, 1, length=3, right="reflecting").exits
    (True, False)
    >>> Model(0.6, 2, dimension=3, radius=1).escapes
    True
    """

    def __post_init__(self) -> None:
        for name in FIELDS:
            object.__setattr__(self, name, read_field(name, getattr(self, name)))
        check_steps(self)
        check_domain(self)
        self.kind.check(self)
        if not self.wall_is_moved:  # a moved wall's checks are those of `from_wall`
            self._check_potential()
            if self.on_lattice:
                self._check_lattice()
            self._check_traps()
        for name in self.modified_by:
            modifier_named(name).check(self)

    @property
    def modified_by(self) -> tuple[str, ...]:
        """The keys of the modifiers that are set, from the innermost to the outermost."""
        return tuple(name for name in MODIFIERS if getattr(self, name) != DEFAULTS[name])

    @property
    def modifier(self) -> Any:
        """The outermost `Modifier`, or None for a base process."""
        return modifier_named(self.modified_by[-1]) if self.modified_by else None

    @property
    def inner(self) -> "Model":
        """The model that the outermost modifier wraps."""
        return replace(self, **{name: DEFAULTS[name] for name in self.modified_by[-1:]})

    @property
    def kind(self) -> Kind:
        """The entry in the table of kinds that names this model's sampler, law and cost."""
        return kind_of(self)

    @property
    def step_law(self) -> StepLaw:
        """The law of the number of steps in a tick of the lattice walk."""
        return step_law(self.steps, self.alpha, self.step_cutoff)

    @property
    def on_lattice(self) -> bool:
        """Whether this is the compounded walk with a time step above 0."""
        return self.process == WALK and self.dt > 0

    @property
    def free_half_line(self) -> bool:
        """Whether the only wall is at 0, and there is no potential."""
        return self.length is None and self.potential is None and self.radius is None

    @property
    def wall_is_moved(self) -> bool:
        """Whether `radius` is set in one dimension, where it only moves the left wall."""
        return self.dimension == 1 and self.radius is not None

    @property
    def from_wall(self) -> "Model":
        """The same model with x measured from the left wall, if `radius` has moved that wall."""
        return _from_wall(self) if self.wall_is_moved else self

    @property
    def exits(self) -> tuple[bool, bool]:
        """Whether there is an absorbing wall on the left, and on the right."""
        has_left = self.dimension == 1 or self.radius is not None
        has_right = self.length is not None
        return has_left and self.left == "absorbing", has_right and self.right == "absorbing"

    @property
    def landscape(self) -> Landscape:
        """The scan of the potential over the domain. The model must have a potential."""
        assert self.potential is not None
        return landscape_of(
            self.potential, self.beta, self.length, self.radius or 0.0, self.dimension
        )

    @property
    def span(self) -> tuple[float, float]:
        """The stretch of the potential that walkers can feel."""
        return self.landscape.span(self.x0, self.exits)

    @property
    def escapes(self) -> bool:
        """Whether some particles never arrive, since a force carries them off or space is open."""
        if self.length is not None:
            return False
        if self.potential is not None and not self.fades:
            return self.landscape.far_slope < 0
        return self.dimension > (2 if self.process == WALK else max(2 * self.alpha, 1))

    @property
    def fades(self) -> bool:
        """Whether there is no far wall, and a force that dies out."""
        return self.potential is not None and self.landscape.fades

    @property
    def shared_table(self) -> str | None:
        """The table that the sampler takes from the theory, if any. Their agreement cannot check it."""
        if self.wall_is_moved:
            return self.from_wall.shared_table
        if self.dt or self.free_half_line:
            return None
        if self.process == WALK:
            return "the exit of ordinary diffusion"
        return "the flight's exit"

    @property
    def time_scale(self) -> float:
        """The time in which a particle spreads from the start to the left wall.

        In more than one dimension it is the time to the nearest wall that absorbs.
        """
        distances = self.x0 - (self.radius or 0.0), (self.length or math.inf) - self.x0
        if self.dimension > 1:
            return min(compress(distances, self.exits)) ** (2 * self.alpha) / self.diffusivity
        return distances[0] ** (2 * self.alpha) / self.diffusivity

    @property
    def dx(self) -> float:
        """The lattice spacing, (2^α D Δt)^(1/2α)."""
        return math.exp(self._log_dx)

    @property
    def _log_dx(self) -> float:
        log_scale = math.log(self.diffusivity * self.dt) - self.step_law.log_scale
        return math.log(2) / 2 + log_scale / (2 * self.alpha)

    def site(self, x: float) -> float:
        """The first site at or past x, counted from the left wall. It is a float, as it can be huge."""
        return max(1.0, float(math.ceil((x - (self.radius or 0.0)) / self.dx - _SITE_TOLERANCE)))

    def place(self, site: float) -> float:
        """The x of a lattice site."""
        return (self.radius or 0.0) + site * self.dx

    @property
    def start_site(self) -> float:
        """The site on which a lattice walker starts."""
        return self.site(self.x0)

    @property
    def last_site(self) -> float:
        """The site of the right wall, or infinity if there is none."""
        return math.inf if self.length is None else self.site(self.length)

    def up_log_odds(self, last: int) -> np.ndarray:
        """The log-odds of a step to the right from each of the sites 0 to `last`."""
        if self.potential is None:
            return np.zeros(last + 1)
        energy = self._site_energies(last + 1)
        with np.errstate(invalid="ignore", over="ignore"):
            odds = np.append(0.0, (energy[:-2] - energy[2:]) / 2)
        # Inside a core, or where V has overflowed, the steps go with the force.
        lost = np.flatnonzero(np.isnan(odds))
        odds[lost] = np.where(
            (lost - 1) * self.dx < self.landscape.grid[0],
            np.inf,
            -math.copysign(np.inf, self.landscape.far_slope),
        )
        if self.length is not None or self.fades:
            odds[last] = 0.0  # a reflecting end stays with probability ½, and so does free space
        return np.clip(odds, -200, 200)

    def _site_energies(self, last: int) -> np.ndarray:
        x, grid = (
            np.minimum(np.arange(last + 1) * self.dx, self.length or np.inf),
            self.landscape.grid,
        )
        energy = self.landscape.energy(x)
        beyond = math.copysign(np.inf, self.landscape.far_slope)
        beyond = self.landscape.far_level if self.fades else beyond
        energy[x < grid[0]], energy[(x > grid[-1]) & ~np.isfinite(energy)] = np.inf, beyond
        if np.isnan(energy).any():
            raise self.landscape.energy.not_finite(x[np.isnan(energy)][0])
        return energy

    def sites_in_reach(self, rate: float = 0.0, beyond: float = 0.0) -> int:
        """The last site that a table needs. On a half-line all further sites have the same odds."""
        if self.length is not None:
            return int(self.last_site)
        start = max(self.start_site * self.dx, beyond)
        return int(self.site(self.landscape.reach(start, rate, _LATTICE_LEVEL))) + 4

    def settings(self) -> dict[str, Any]:
        """The fields that are not at their defaults."""
        return {
            name: getattr(self, name)
            for name in FIELDS
            if getattr(self, name) != DEFAULTS.get(name, MISSING)
        }

    def _check_potential(self) -> None:
        if self.potential is None:
            return
        landscape = self.landscape
        if self.process != WALK:  # a flight can land anywhere
            if landscape.cores:
                raise landscape.energy.not_finite(landscape.cores[0])
            if self.fades:
                raise InputError(
                    f'the force of potential "{self.potential}" dies out, and with no far wall '
                    "that is built for the walk only. Set `length`, or use `process: compounded`."
                )
            landscape.check(0.0, landscape.grid[-1])
            return
        begin, end = self.span
        landscape.check(begin, end)
        if self.length is None:
            end = landscape.reach(self.x0)
        if not self.on_lattice:  # which feels V at its sites alone
            landscape.resolved(begin, end)

    def _check_traps(self) -> None:
        if self.potential is None or (self.process != WALK and self.alpha < 1):
            return  # a flight leaps any barrier
        if self.on_lattice:
            heights = self._site_energies(self.sites_in_reach())
        else:
            heights = self.landscape.profile(*self.span)
        depth = trap_depth(heights, self.exits[0], self.exits[1] or self.escapes)
        if depth > limits.MAX_TRAP_DEPTH:
            size = f"{depth:.3g}" if depth < CEILING - 1 else f"at least {CEILING:g}"
            raise InputError(
                f'potential "{self.potential}" holds walkers behind a barrier of {size}/β, '
                f"and the limit is {limits.MAX_TRAP_DEPTH:g}/β. Lower the barrier or beta."
            )

    def _check_lattice(self) -> None:
        log_sites = math.log(self.length or self.x0) - self._log_dx
        if abs(self._log_dx) > 600 or log_sites > math.log(limits.MAX_START_SITE):
            raise InputError(
                f"dt = {self.dt:g} gives a lattice spacing of 1e{self._log_dx / math.log(10):.0f} "
                f"at alpha = {self.alpha:g}, beyond what floats can step over. "
                "Bring dt nearer to 1/diffusivity, or use `dt: 0`."
            )
        if not self.free_half_line and (sites := self.sites_in_reach()) > limits.MAX_SITES:
            why = " to reach where the force has died out" * self.fades
            raise InputError(
                f"dt = {self.dt:g} needs a lattice of {sites:.3g} sites at alpha = {self.alpha:g}{why}, "
                f"and the limit is {limits.MAX_SITES:,}. Raise dt, or use `dt: 0`."
            )
        if self.exits[1] and self.start_site >= self.last_site:
            raise InputError(
                f"x0 = {self.x0:g} rounds onto the absorbing wall at {self.length:g}, since sites "
                f"are {self.dx:.3g} apart. Use a smaller dt."
            )


@lru_cache(maxsize=4096)
def _from_wall(model: Model) -> Model:
    radius = model.radius or 0.0
    return replace(
        model,
        x0=model.x0 - radius,
        length=model.length and model.length - radius,
        potential=model.potential and str(parse(model.potential).shifted(radius)),
        radius=None,
    )
