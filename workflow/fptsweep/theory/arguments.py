"""The arrays that users hand to the theory."""

import numpy as np
from numpy.typing import ArrayLike

from fptsweep.errors import InputError


def as_array(name: str, numbers: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(numbers, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or an array of numbers.") from None
    if np.isnan(array).any():
        raise InputError(f"{name} must be a number, not NaN.")
    return array
