"""Users' times, with what their file says about them."""

from dataclasses import dataclass, field

from fptsweep.measured.observations.arrays import Passages


@dataclass(frozen=True)
class Measurements:
    """`columns` names the source of the "time", "absorbed" and "entry" values.

    `empty_rows` counts the rows that may each be a particle that never came. `dt` is the tick of
    fptsweep's own samples, and `lawless` says why no half-line law is to be fitted to them.
    """

    passages: Passages
    columns: dict[str, str | int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    empty_rows: int = 0
    dt: float | None = None
    lawless: str | None = None
