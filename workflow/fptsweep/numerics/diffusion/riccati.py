"""Compiled Riccati sweeps across a potential, from one end of the domain to the other.

A sweep follows the solution g that suits the end where it begins. At each marked node it records
the slope g′/g, and ln g counted from the first mark. Every term is positive for λ < 0, so a rate
of e^-300 behind a barrier keeps its digits. For real λ, g has no zero iff λ is below the spectrum.
"""

import cmath
import math

import numpy as np

from fptsweep.numerics.diffusion.blocks import BLOCK, TERMS
from fptsweep.numerics.jit import inline, kernel

# The end at which a sweep begins. Past an OPEN one the force stays as it is. Past a FREE one there
# is no force, and the caller gives the slope, since λ itself may have underflowed.
ABSORBING, REFLECTING, OPEN, FREE = range(4)
_INVERSE_FACTORIALS = tuple(1 / math.factorial(n) for n in range(12))
LANES = 32  # values of λ that cross the sites together, so that the loop is vectorised
_RESULTS = "i8, c16[::1], i8[::1], c16[:, ::1], c16[:, ::1], b1[::1]"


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
    """Cross a cell by Taylor's series. Return g(h)/g(0) − 1, and the slope at h."""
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
    """Cross a cell exactly. Return ln g(h)/g(0), the slope at h, and whether g stayed positive."""
    up, down, k = _roots(lam, b)
    lost = -_expm1(-2 * k * h)
    kept = 1 - lost if k.real * h < 1 else cmath.exp(-2 * k * h)
    span = lost / (2 * k) if k != 0 else complex(h)
    growth = slope * span + kept - down * span  # times exp(up h)
    turn = k.imag * h
    positive = lam.imag == 0 and abs(turn) < math.pi and (growth * cmath.rect(1.0, turn)).real > 0
    log = up * h + _log(growth, (slope - up) * span)
    return log, _ratio(slope * (kept + up * span) - lam * span, growth), positive


@inline
def _block(z: complex, series: np.ndarray, block: int, slope: complex) -> tuple[complex, complex]:
    """Cross a block by its series in z, and return what `_thin_cell` does."""
    a = c = b = d = 0j
    for k in range(TERMS - 1, 0, -1):
        a, c = (a + series[block, k, 0]) * z, (c + series[block, k, 1]) * z
        b, d = (b + series[block, k, 2]) * z, (d + series[block, k, 3]) * z
    gain = a + (b + series[block, 0, 2]) * slope
    return gain, _ratio(c + (d + series[block, 0, 3]) * slope, 1 + gain)


@kernel(f"void(c16[::1], f8[::1], f8[::1], f8[:, :, ::1], f8[::1], {_RESULTS})")
def sweep_cells(
    lams: np.ndarray,
    widths: np.ndarray,
    drifts: np.ndarray,
    series: np.ndarray,
    limits: np.ndarray,
    end: int,
    free_slopes: np.ndarray,
    marks: np.ndarray,
    slopes: np.ndarray,
    logs: np.ndarray,
    nodeless: np.ndarray,
) -> None:
    """g″ + b g′ = −λ g, solved exactly in cells of constant drift b."""
    for n, lam in enumerate(lams):
        slope = _roots(lam, drifts[0])[0] if end == OPEN else complex(1e100 * (end == ABSORBING))
        slope = free_slopes[n] if end == FREE else slope
        log, excess, mark, wave = 0j, 0j, 0, math.sqrt(abs(lam))
        # For real λ a block must be too short for two zeros of g.
        cell, size = 0, abs(lam) * (8 if lam.imag == 0 and lam.real > 0 else 1)
        while True:
            if cell == marks[mark]:
                log, excess = log + _log(1 + excess, excess), 0j
                slopes[mark, n], logs[mark, n] = slope, log
                mark += 1
                if mark == len(marks):
                    break
            b, h, block = drifts[cell], widths[cell], cell // BLOCK
            whole = cell % BLOCK == 0 and cell + BLOCK <= marks[mark] and block < len(limits)
            if whole and size < limits[block]:
                gain, slope = _block(-lam * (1 / limits[block]), series, block, slope)
                cell += BLOCK
            elif 0 < (abs(b) + wave) * h < 0.2:
                gain, slope = _thin_cell(lam, b, h, slope)
                cell += 1
            else:
                step, slope, positive = _thick_cell(lam, b, h, slope)
                nodeless[n] &= positive
                if mark > 0:
                    log += step
                cell += 1
                continue
            nodeless[n] &= gain.real > -1
            if mark > 0:
                log, excess = _grown(log, excess, gain)


@inline
def _open_drop(lam: complex, p: float, q: float) -> complex:
    """The root of p d² + (q − p − λ) d + λ = 0 that dies out."""
    edge = (math.sqrt(p) - math.sqrt(q)) ** 2
    root, middle = cmath.sqrt(edge - lam) * cmath.sqrt(2 - edge - lam), q - p - lam
    if (middle * root.conjugate()).real > 0:
        return -2 * lam / (middle + root)
    return (root - middle) / (2 * p)


# Where each quantity's lanes begin in the state. Imaginary parts follow the real ones.
_LAM, _G, _RISE, _EXCESS, _LEAST = 0, 2 * LANES, 4 * LANES, 6 * LANES, 7 * LANES


@inline
def _get(state: np.ndarray, at: int) -> complex:
    return complex(state[at], state[at + LANES])


@inline
def _put(state: np.ndarray, at: int, value: complex) -> None:
    state[at], state[at + LANES] = value.real, value.imag


@inline
def _cross_site(state: np.ndarray, back: float, inverse_onward: float) -> None:
    for n in range(LANES):
        pull, rise = _get(state, _LAM + n) * _get(state, _G + n), _get(state, _RISE + n)
        rise = complex(
            (back * rise.real - pull.real) * inverse_onward,
            (back * rise.imag - pull.imag) * inverse_onward,
        )
        _put(state, _RISE + n, rise)
        _put(state, _G + n, _get(state, _G + n) + rise)
        state[_EXCESS + n] += rise.real
        state[_LEAST + n] = min(state[_LEAST + n], state[_G + n])


@kernel(f"void(c16[::1], f8[::1], f8[::1], {_RESULTS})")
def sweep_sites(
    lams: np.ndarray,
    back: np.ndarray,
    onward: np.ndarray,
    end: int,
    free_slopes: np.ndarray,
    marks: np.ndarray,
    slopes: np.ndarray,
    logs: np.ndarray,
    nodeless: np.ndarray,
) -> None:
    """(1 − λ) g(i) = back g(i − 1) + onward g(i + 1), with rise = g(i) − g(i − 1).

    g is brought back to 1 at each mark, and before it can overflow. The slope recorded is
    back · rise − λ/2: those of two opposite sweeps add up to 1/G(i, i).
    """
    state, log = np.empty(8 * LANES), np.empty(LANES, np.complex128)
    for first in range(0, len(lams), LANES):
        count, shrink = min(LANES, len(lams) - first), 0.25
        for n in range(LANES):
            lam = lams[first + min(n, count - 1)]
            rise = _open_drop(lam, back[0], onward[0]) if end == OPEN else 0j + (end == ABSORBING)
            rise = free_slopes[first + min(n, count - 1)] if end == FREE else rise
            _put(state, _LAM + n, lam)
            _put(state, _G + n, 1 + 0j)
            _put(state, _RISE + n, rise)
            state[_EXCESS + n], state[_LEAST + n], log[n] = 0.0, 1.0, 0j
            shrink = min(shrink, 1 / (2 + abs(lam)))
        mark, room = 0, 1.0
        for site in range(1 if end == ABSORBING else 0, len(back)):
            if site == marks[mark] or room < 1e-180:
                for n in range(LANES):
                    g = _get(state, _G + n)
                    if mark > 0:
                        log[n] += _log(g, complex(state[_EXCESS + n], g.imag))
                    _put(state, _RISE + n, _ratio(_get(state, _RISE + n), g))
                    _put(state, _G + n, 1 + 0j)
                    state[_EXCESS + n] = 0.0
                room = 1.0
            if site == marks[mark]:
                for n in range(count):
                    slopes[mark, first + n] = (
                        back[site] * _get(state, _RISE + n) - lams[first + n] / 2
                    )
                    logs[mark, first + n] = log[n]
                    nodeless[first + n] = state[_LEAST + n] > 0
                mark += 1
                if mark == len(marks):
                    break
            _cross_site(state, back[site], 1 / onward[site])
            room *= back[site] * onward[site] * shrink
