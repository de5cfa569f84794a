"""Compiled Riccati sweeps across a potential, from one end of the domain to the other.

A sweep follows the solution g that suits the end where it begins. At each marked node it records
the slope g′/g, and ln g counted from the first mark. Every term is positive for λ < 0, so a rate
of e^-300 behind a barrier keeps its digits. For real λ, g has no zero iff λ is below the spectrum.
"""

import cmath
import math

import numpy as np

from fptsweep.jit import inline, kernel

ABSORBING, REFLECTING, OPEN = 0, 1, 2
_INVERSE_FACTORIALS = tuple(1 / math.factorial(n) for n in range(12))
_RESULTS = "i8, i8[::1], c16[:, ::1], c16[:, ::1], b1[::1]"


@inline
def _expm1(z: complex) -> complex:
    half_sine, grown = math.sin(z.imag / 2), math.expm1(z.real)
    real = grown - 2 * half_sine * half_sine * (1 + grown)
    return complex(real, (1 + grown) * math.sin(z.imag))


@inline
def _log(whole: complex, excess: complex) -> complex:
    """ln(whole), where whole = 1 + excess and each keeps its digits when it is small."""
    if abs(excess.real) + abs(excess.imag) > 0.5:
        return cmath.log(whole)
    square = excess.real * (2 + excess.real) + excess.imag * excess.imag
    return complex(math.log1p(square) / 2, math.atan2(excess.imag, 1 + excess.real))


@inline
def _ratio(top: complex, bottom: complex) -> complex:
    return top / (bottom if bottom != 0 else complex(1e-300))


@inline
def _grown(log: complex, excess: complex, gain: complex) -> tuple[complex, complex]:
    """Multiply exp(log) (1 + excess) by 1 + gain, and take a logarithm only now and then."""
    if abs(gain.real) + abs(gain.imag) + abs(excess.real) + abs(excess.imag) > 0.25:
        return log + _log(1 + excess, excess) + _log(1 + gain, gain), 0j
    return log, excess + gain + gain * excess


@inline
def _roots(lam: complex, b: float) -> tuple[complex, complex, complex]:
    """The roots −b/2 ± k of r² + b r + λ = 0, the smaller found by division, and k."""
    k = cmath.sqrt(b * b / 4 - lam)
    if b > 0:
        return lam / (-b / 2 - k), -b / 2 - k, k
    return k - b / 2, _ratio(lam, k - b / 2), k


@inline
def _thin_cell(lam: complex, b: float, h: float, slope: complex) -> tuple[complex, complex]:
    """By Taylor's series: g(h)/g(0) − 1, and the slope at h."""
    pull, push = -lam * (h * h), -b * h
    before, term = complex(1.0), slope * h
    gain, rise = 0j, 0j
    for n in range(len(_INVERSE_FACTORIALS) - 1):
        factor, next_factor = _INVERSE_FACTORIALS[n], _INVERSE_FACTORIALS[n + 1]
        rise += complex(term.real * factor, term.imag * factor)
        gain += complex(term.real * next_factor, term.imag * next_factor)
        before, term = term, complex(term.real * push, term.imag * push) + pull * before
    return gain, _ratio(rise, h + h * gain)


@inline
def _thick_cell(lam: complex, b: float, h: float, slope: complex) -> tuple[complex, complex, bool]:
    """By exponentials: ln g(h)/g(0), the slope at h, and for real λ whether g stayed positive."""
    up, down, k = _roots(lam, b)
    lost = -_expm1(-2 * k * h)
    kept = 1 - lost if k.real * h < 1 else cmath.exp(-2 * k * h)
    span = lost / (2 * k) if k != 0 else complex(h)
    growth = slope * span + kept - down * span  # times exp(up h)
    turn = k.imag * h
    positive = lam.imag == 0 and abs(turn) < math.pi and (growth * cmath.rect(1.0, turn)).real > 0
    log = up * h + _log(growth, (slope - up) * span)
    return log, _ratio(slope * (kept + up * span) - lam * span, growth), positive


@kernel(f"void(c16[::1], f8[::1], f8[::1], {_RESULTS})")
def sweep_cells(
    lams: np.ndarray,
    widths: np.ndarray,
    drifts: np.ndarray,
    end: int,
    marks: np.ndarray,
    slopes: np.ndarray,
    logs: np.ndarray,
    nodeless: np.ndarray,
) -> None:
    """g″ + b g′ = −λ g, solved exactly in cells of constant drift b."""
    for n, lam in enumerate(lams):
        slope = _roots(lam, drifts[0])[0] if end == OPEN else complex(1e100 * (end == ABSORBING))
        log, excess, mark, wave = 0j, 0j, 0, math.sqrt(abs(lam))
        for cell in range(len(widths) + 1):
            if cell == marks[mark]:
                log, excess = log + _log(1 + excess, excess), 0j
                slopes[mark, n], logs[mark, n] = slope, log
                mark += 1
                if mark == len(marks):
                    break
            b, h = drifts[cell], widths[cell]
            if 0 < (abs(b) + wave) * h < 0.2:
                gain, slope = _thin_cell(lam, b, h, slope)
                nodeless[n] &= gain.real > -1
                if mark > 0:
                    log, excess = _grown(log, excess, gain)
            else:
                step, slope, positive = _thick_cell(lam, b, h, slope)
                nodeless[n] &= positive
                if mark > 0:
                    log += step


@kernel(f"void(c16[::1], f8[::1], f8[::1], {_RESULTS})")
def sweep_sites(
    lams: np.ndarray,
    back: np.ndarray,
    onward: np.ndarray,
    end: int,
    marks: np.ndarray,
    slopes: np.ndarray,
    logs: np.ndarray,
    nodeless: np.ndarray,
) -> None:
    """(1 − λ) g(i) = back g(i − 1) + onward g(i + 1), with drop = 1 − g(i − 1)/g(i).

    The slope recorded is back · drop − λ/2: those of two opposite sweeps add up to 1/G(i, i).
    """
    for n, lam in enumerate(lams):
        drop, log, excess, mark = complex(1.0 if end == ABSORBING else 0.0), 0j, 0j, 0
        if end == OPEN:  # the root of p d² + (q − p − λ) d + λ = 0 that dies out
            p, q = back[0], onward[0]
            edge = (math.sqrt(p) - math.sqrt(q)) ** 2
            root, middle = cmath.sqrt(edge - lam) * cmath.sqrt(2 - edge - lam), q - p - lam
            if (middle * root.conjugate()).real > 0:
                drop = -2 * lam / (middle + root)
            else:
                drop = (root - middle) / (2 * p)
        for site in range(1 if end == ABSORBING else 0, len(back)):
            if site == marks[mark]:
                log, excess = log + _log(1 + excess, excess), 0j
                slopes[mark, n], logs[mark, n] = back[site] * drop - lam / 2, log
                mark += 1
                if mark == len(marks):
                    break
            gain = (back[site] * drop - lam) * (1 / onward[site])  # g(i + 1)/g(i) − 1
            nodeless[n] &= gain.real > -1
            drop = _ratio(gain, 1 + gain)
            if mark > 0:
                log, excess = _grown(log, excess, gain)
