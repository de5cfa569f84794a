"""Users' passage times, checked, and taken out of whatever holds them in Python."""

import datetime
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fptsweep.errors import InputError
from fptsweep.model import values
from fptsweep.statistics.binning.tally import LARGEST

GEOMETRY_FLAGS = "--x0, --length, --left, --right and --potential"
_DURATIONS = (datetime.timedelta, np.timedelta64)
_FEWEST_TO_JUDGE = 20


@dataclass(frozen=True)
class PassageTimes:
    """First-passage times as the user gave them.

    A time that is NaN or infinite stands for a particle that never arrived. `absorbed` is None if
    nothing says which particles arrived, and `entry` is None if all were watched from their start.
    """

    times: np.ndarray
    absorbed: np.ndarray | None = None
    entry: np.ndarray | None = None

    def rows(self, chosen: np.ndarray) -> "PassageTimes":
        """The particles that a mask or an array of indices chooses."""
        absorbed, entry = (None if a is None else a[chosen] for a in (self.absorbed, self.entry))
        return PassageTimes(self.times[chosen], absorbed, entry)

    def check(self, place: Callable[[int], str], *, cut_off: bool) -> None:
        """Refuse impossible values.

        `place` names a row for the message, and `cut_off` is whether the end of the observation is
        known.
        """
        times = self.times
        said = np.zeros(len(times), dtype=bool) if self.absorbed is None else self.absorbed
        missing, endless = np.isnan(times), times >= LARGEST
        contradiction = "yet the particle is marked as absorbed. Correct the time or the mark."
        ask = "If it stands for a particle that never came, say when the observation ended, by --cut-off."
        faults = [
            (
                times < 0,
                "the time is negative. Correct it. For a particle that never came, "
                "write NaN and give --cut-off.",
            ),
            (
                times == 0,
                "the time is 0, and a first passage takes some time. Write the end of the tick "
                "in which it arrived. For a particle that never came, write NaN and give --cut-off.",
            ),
            (missing & said, f"the time is missing, {contradiction}"),
            (endless & said, f"the time is infinite, {contradiction}"),
            (missing & (not cut_off), f"the time is missing. {ask}"),
            (endless & (not cut_off and self.absorbed is None), f"the time is infinite. {ask}"),
        ]
        if self.entry is not None:
            faults += [
                (
                    ~((self.entry >= 0) & (self.entry < LARGEST)),
                    "the entry must be a time, or 0 for a particle watched from the start.",
                ),
                (
                    self.entry > times,
                    "the entry is later than the time. Count both from the particle's start.",
                ),
            ]
        for rows, fault in faults:
            if rows.any():
                more = f" ({rows.sum():,} rows are so.)" * bool(rows.sum() > 1)
                raise InputError(f"{place(int(rows.argmax()))}: {fault}{more}")

    @property
    def reversed_flags(self) -> bool:
        """Whether all the absorbed share the greatest time, which suggests that the flags mean
        censored.
        """
        if self.absorbed is None:
            return False
        came, others = self.times[self.absorbed], self.times[~self.absorbed]
        if len(came) < 2 or len(others) < _FEWEST_TO_JUDGE:
            return False
        return bool(came.min() == came.max() and np.mean(others < came[0]) > 0.5)


def with_argument_names(message: str) -> str:
    """The message with the Python functions' arguments in place of the command's flags."""
    message = message.replace(GEOMETRY_FLAGS, "`geometry`").replace("--x0", 'its key "x0"')
    return re.sub(r"--(cut-off|dt|dead-time|delay)\b", lambda m: m[1].replace("-", "_"), message)


@contextmanager
def argument_names() -> Iterator[None]:
    """Put the arguments in place of the flags in a refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(with_argument_names(str(error))) from None


def time_span(name: str, value: Any, *, zero: bool = False) -> float:
    """Check a positive time. A duration is converted to seconds."""
    if isinstance(value, _DURATIONS):
        value = value / np.timedelta64(1, "s") if value == value else np.nan  # NaT
    return values.scale(name, value, zero=zero)


def passages_from_arrays(fpt: Any, absorbed: Any, entry: Any, *, cut_off: bool) -> PassageTimes:
    """Check the arrays.

    Series are matched by index, masked rows are left out, and durations are converted to seconds.
    """
    given = {"fpt": fpt, "absorbed": absorbed, "entry": entry}
    arrays = {name: _column(name, v) for name, v in given.items() if name == "fpt" or v is not None}
    for name, array in arrays.items():
        if len(array) != len(arrays["fpt"]):
            raise InputError(
                f"{name} has {len(array):,} values, and must have one for each of the "
                f"{len(arrays['fpt']):,} times."
            )
    arrays = _aligned(arrays)
    rows = np.arange(len(arrays["fpt"]))
    if masks := [np.ma.getmaskarray(a) for a in arrays.values() if np.ma.isMaskedArray(a)]:
        rows = rows[~np.any(masks, axis=0)]
        arrays = {name: np.asarray(array)[rows] for name, array in arrays.items()}
    numbers = {name: _numbers(name, array) for name, array in arrays.items()}
    flags = numbers.get("absorbed")
    if flags is not None and not ((flags == 0) | (flags == 1)).all():
        raise InputError("absorbed must hold true or false, or 1 or 0, for each time.")
    passages = PassageTimes(
        numbers["fpt"], None if flags is None else flags == 1, numbers.get("entry")
    )
    with argument_names():
        passages.check(lambda row: f"fpt[{rows[row]}]", cut_off=cut_off)
    return passages


def _column(name: str, given: Any) -> Any:
    """The argument as a Series or as an array of one dimension."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series):
        return given
    try:
        array = given if np.ma.isMaskedArray(given) else np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one column of numbers.") from None
    if sum(size > 1 for size in array.shape) > 1 or array.dtype.names:
        found = (
            f"the fields {array.dtype.names}" if array.dtype.names else f"the shape {array.shape}"
        )
        raise InputError(
            f"{name} has {found}, and must be one column. Pick that column, or use .ravel() if "
            "all the values are of one kind."
        )
    return np.asarray(array).ravel() if isinstance(array, np.matrix) else array.ravel()


def _aligned(arrays: dict[str, Any]) -> dict[str, Any]:
    series = {name: a for name, a in arrays.items() if isinstance(a, pd.Series)}
    if not series:
        return arrays
    first, index = next((name, a.index) for name, a in series.items())
    for name, other in series.items():
        if other.index.equals(index):
            continue
        same_labels = index.is_unique and other.index.is_unique and index.isin(other.index).all()
        if not same_labels or len(series) < len(arrays):
            raise InputError(
                f"{first} and {name} have different indexes, so their rows may not match. Take "
                "all columns from one table, or pass .to_numpy() to match them by position."
            )
        arrays = arrays | {name: other.reindex(index)}
    return arrays


def _numbers(name: str, array: Any) -> np.ndarray:
    """The array as floats, with NaN for every kind of missing value."""
    series = pd.Series(array)
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    if series.dtype == object:
        series = series.infer_objects()
    kind, timed = series.dtype.kind, name != "absorbed"
    if kind == "M":
        raise InputError(f"{name} holds dates. Subtract each particle's start, to get durations.")
    if kind == "b" and timed:
        raise InputError(f"{name} holds true and false, and must hold times.")
    try:
        if kind == "c" or (kind == "m" and not timed):
            raise TypeError
        if kind == "m":
            series = series / pd.Timedelta(seconds=1)
        return series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold {'numbers' if timed else 'true or false'}.") from None
