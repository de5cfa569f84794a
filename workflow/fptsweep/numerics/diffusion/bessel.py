"""The modified Bessel functions of radial diffusion, in forms that keep their digits.

The argument is z = κr, where κ = √(−λ) and r is a distance from the centre. The orders are whole
or half-whole numbers. Both functions are scaled to be 1 at z = 0:

    k(z) = 2 (z/2)^ν K_ν(z)/Γ(ν),    i(z) = Γ(ν + 1) (2/z)^ν I_ν(z).

At the order 0, where K has no limit, k is K_0 itself. SciPy's functions alone do not serve. They
lose k − 1 at a small z and give NaN at a very large one, and in the plane z itself underflows.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import digamma, factorial, ive, kve, log1p, poch

from fptsweep.numerics.diffusion.base import Nodes

SMALL, LARGE = 2.0, 40.0  # up to the first |z| a power series serves, and from the second Hankel's
_POWERS = np.arange(16)


@dataclass(frozen=True)
class Argument:
    """z = κr for each λ, with its logarithm, which does not underflow."""

    z: np.ndarray
    log_z: np.ndarray

    @classmethod
    def at(cls, nodes: Nodes, r: float | np.ndarray) -> "Argument":
        """The argument at the distance r. Each λ must be on or above the real axis."""
        with np.errstate(divide="ignore"):
            log_z = nodes.log.real / 2 + np.log(r) + 0.5j * (nodes.log.imag - math.pi)
        return cls(-1j * np.exp(nodes.log.real / 2 + 0.5j * nodes.log.imag) * r, log_z)

    @property
    def scaled(self) -> np.ndarray:
        """For each z, whether `log_k` and `log_i` take out the exponential decay or growth."""
        return np.abs(self.z) > SMALL


def _hankel(order: float, z: np.ndarray) -> np.ndarray:
    """Hankel's asymptotic series for K_ν(z) e^z √(2z/π)."""
    n = np.arange(1, 21)
    return polyval(1 / z, np.append(1, np.cumprod((4 * order**2 - (2 * n - 1) ** 2) / (8 * n))))


def _scaled_k(order: int, z: np.ndarray) -> np.ndarray:
    """K(z) e^z."""
    values, far = np.empty_like(z), np.abs(z) > LARGE
    values[far] = _hankel(order, z[far]) * np.sqrt(math.pi / (2 * z[far]))
    values[~far] = kve(order, z[~far])
    return values


def _k_series(order: float, z: np.ndarray, log_z: np.ndarray) -> np.ndarray:
    """k − 1, or K_0 at the order 0. On the real λ axis the tiny imaginary part keeps its digits."""
    square, whole = z * z / 4, int(order)
    terms = 1 / (factorial(_POWERS) * poch(1 + order, _POWERS))
    if order == whole:
        shifts = digamma(_POWERS + 1) + digamma(_POWERS + 1 + whole)
        singular = polyval(square, terms * shifts)
        singular -= 2 * (log_z - math.log(2)) * polyval(square, terms)
        if not order:
            return singular / 2
        singular *= (-1) ** whole / (math.gamma(order) * math.gamma(1 + order))
    else:
        singular = -math.gamma(1 - order) / math.gamma(1 + order) * z / 2 * polyval(square, terms)
    powers = _POWERS[1 : whole if order == whole else None]
    regular = np.append(0, 1 / (factorial(powers) * poch(1 - order, powers)))
    return polyval(square, regular) + singular * square**whole


def k_ratio(order: float, at: Argument) -> np.ndarray:
    """z K_(ν−1)(z)/K_ν(z), which is −z k′/k. The recurrence is stable upwards."""
    z, big = at.z, at.scaled
    ratio = z.copy()
    if order % 1 == 0:
        small = z[~big], at.log_z[~big]
        ratio[big] *= _scaled_k(1, z[big]) / _scaled_k(0, z[big])
        ratio[~big] = (1 + _k_series(1, *small)) / _k_series(0, *small)
    for lower in np.arange(order % 1, order):
        ratio = z * (z / (ratio + 2 * lower))
    return ratio


def log_k(order: float, at: Argument) -> np.ndarray:
    """ln k(z), plus z where the argument is `scaled`. It is continuous in λ."""
    big, logs = at.scaled, np.zeros_like(at.z)
    series = _k_series(order, at.z[~big], at.log_z[~big])
    logs[~big] = log1p(series) if order else np.log(series)
    z = at.z[big]
    if not order:
        logs[big] = np.log(_scaled_k(0, z))
        return logs
    first, total, ratio = 0.5, np.zeros_like(z), z
    if order % 1 == 0:
        k_1 = _scaled_k(1, z)
        first, total, ratio = 1, np.log(z * k_1), z * _scaled_k(0, z) / k_1
    for lower in np.arange(first, order):
        total, ratio = total + np.log(1 + ratio / (2 * lower)), z * (z / (ratio + 2 * lower))
    logs[big] = total
    return logs


def log_i(order: float, at: Argument, *, pure: np.ndarray) -> np.ndarray:
    """ln i(z), less z where the argument is `scaled`.

    Far from the centre I_ν holds a multiple of K_ν, whose phase is lost in rounding. Where `pure`
    is set that multiple is left out, and what remains is another solution of Bessel's equation.
    """
    z, big, far = at.z, at.scaled, np.abs(at.z) > LARGE
    logs, middle = np.empty_like(z), big & ~far
    terms = 1 / (factorial(_POWERS) * poch(1 + order, _POWERS)) * (_POWERS > 0)
    logs[~big] = log1p(polyval(z[~big] ** 2 / 4, terms))
    logs[middle] = np.log(ive(order, z[middle])) - 1j * z[middle].imag
    z = z[far]
    share_of_k = np.where(pure[far], 0, np.exp(-2 * z) * np.exp(-1j * math.pi * (order + 0.5)))
    logs[far] = np.log(_hankel(order, -z) + share_of_k * _hankel(order, z))
    logs[far] -= (math.log(2 * math.pi) + at.log_z[far]) / 2
    logs[big] += math.lgamma(order + 1) - order * (at.log_z[big] - math.log(2))
    return logs
