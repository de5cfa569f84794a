"""Removable singularities, such as that of sin(x)/x: found, and bridged by their limit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fptsweep.model.potential.energy import Energy, Patch
from fptsweep.model.potential.formula import Formula
from fptsweep.model.potential.scan import FLAT

_MOST_ZEROS = 512
_TOLERANCES = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3)  # in βV, tried in turn
_JUMP = 1e-3
# This bounds a patch's effect: the tolerance times the patch's width, over the distance in
# which βV changes by 1.
_EFFECT = 1e-7


def patched(energy: Energy, grid: np.ndarray) -> Energy:
    """Add a patch wherever the formula fails but V has a limit. The scan finds the true poles."""
    guards = set(_guards(energy.formula))
    if not guards:
        return energy
    walls = grid[[0, -1]]
    failing = np.any([np.isinf(energy.noise(walls)), *(g(walls) == 0 for g in guards)], axis=0)
    inner = np.unique(np.concatenate([_zeros(guard, grid) for guard in guards]))
    patches: list[Patch] = []
    for place in (*walls[failing], *inner):
        if not any(p.holds(place, place) for p in patches) and (p := _patch(energy, place, grid)):
            patches.append(p)
    return replace(energy, patches=tuple(patches))


def _guards(formula: Formula) -> Iterator[Formula]:
    """The parts at whose zeros the formula fails."""
    for node in formula.nodes():
        if node.kind == "/":
            guard = node.parts[1]
        elif node.kind == "tan":
            guard = Formula("cos", node.parts)
        elif node.kind.startswith("log") or (
            node.kind == "**" and (node.parts[1].varies or node.parts[1](np.zeros(())) < 0)
        ):
            guard = node.parts[0]
        else:
            continue
        if guard.varies:
            yield guard


def _zeros(guard: Formula, grid: np.ndarray) -> np.ndarray:
    """Find the zeros of a guard by zooming in on the dips of its absolute value."""
    size = np.abs(guard(grid))
    dips = np.flatnonzero((size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]))[:_MOST_ZEROS] + 1
    if not len(dips):
        return np.empty(0)
    low, high, rows = grid[dips - 1], grid[dips + 1], np.arange(len(dips))
    for _ in range(13):
        x = np.linspace(low, high, 33, axis=1)
        best = np.clip(np.abs(guard(x)).argmin(axis=1), 1, 31)
        low, high = x[rows, best - 1], x[rows, best + 1]
    return x[rows, best][np.abs(guard(x[rows, best])) <= 1e-6 * size[dips - 1]]


def _patch(energy: Energy, place: float, grid: np.ndarray) -> Patch | None:
    nearest = max(grid[1] - grid[0], 1e-11 * place)
    sides = [
        _approach(energy, place, sign * nearest, room)
        for sign, room in ((-1, place - grid[0]), (1, min(grid[-1] - place, place or np.inf)))
        if room > 0
    ]
    found = [side for side in sides if side]
    if len(found) < len(sides):
        return None
    x, heights, limits = map(list, zip(*found, strict=True))
    if np.ptp(limits) > _JUMP:
        raise energy.refusal("jumps at", place, "Round the step off, as tanh((x-1)/0.001) does.")
    order = np.argsort([*x, place])
    patch = Patch(np.append(x, place)[order], np.append(heights, np.mean(limits))[order])
    for term in _terms(energy.formula):  # the patch must not cover up another term's feature
        alone = Energy(term, energy.beta)
        cell = patch.x[:1], patch.x[-1:]
        if np.isfinite(alone.bounds(*cell)).all():
            (least,), (most,) = alone.slope_bounds(*cell)
            if FLAT < (most - least) * np.ptp(patch.x) / 4 < np.inf:
                raise energy.unresolved(place)
    return patch


def _approach(
    energy: Energy, place: float, nearest: float, room: float
) -> tuple[float, float, float] | None:
    """The patch's edge on one side, W there, and W's limit.

    They come from the four nearest points, each twice as far as the last, whose values have
    survived cancellation. These must lie on a line, which all nearer ones must allow.
    """
    offsets = nearest * 2.0 ** np.arange(max(np.log2(room / abs(nearest)), 0))
    x = place + offsets
    heights, noise = energy(x), energy.noise(x)
    for tolerance in _TOLERANCES:
        with np.errstate(all="ignore"):
            allowed = tolerance + 1e-13 * np.abs(heights)
            sound = np.flatnonzero(np.isfinite(heights) & (noise <= allowed / 4))
            if len(sound) < 4 or sound[3] != sound[0] + 3:
                continue
            first, edge = sound[0], sound[3]
            limit = 2 * heights[first] - heights[first + 1]
            line = limit + (heights[edge] - limit) * offsets[:edge] / offsets[edge]
            off = np.abs(heights[:edge] - line) - noise[:edge]
            steps = np.abs(np.diff(heights[first : edge + 1]))
            closing = steps[0] <= 0.9 * steps[2] + 2 * noise[first] + 1e-15 * abs(limit)
            changed = np.append(np.abs(heights[edge:-1] - limit) > 1, True).argmax() + edge
            slight = tolerance * offsets[edge] / offsets[changed] <= _EFFECT
            if closing and slight and not (off > allowed[first]).any():
                return float(x[edge]), float(heights[edge]), float(limit)
    return None


def _terms(formula: Formula) -> list[Formula]:
    if formula.kind not in ("+", "-", "negate"):
        return [formula]
    return [term for part in formula.parts for term in _terms(part)]
