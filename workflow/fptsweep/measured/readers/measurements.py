"""Users' times, with what their file says about them."""

from dataclasses import dataclass, field

from fptsweep.measured.observations.arrays import PassageTimes


@dataclass(frozen=True)
class Measurements:
    """`columns` names the source of the "time", "absorbed" and "entry" values.

    `empty_rows` counts the rows that may each be a particle that never came. `dt` is the tick of
    fptsweep's own samples, and `lawless` says why no half-line law is to be fitted to them.
    """

    passages: PassageTimes
    columns: dict[str, str | int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    empty_rows: int = 0
    dt: float | None = None
    no_law_reason: str | None = None
