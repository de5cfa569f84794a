"""Runs of thin cells, each crossed at once by a power series in λ."""

import numpy as np

BLOCK, TERMS = 32, 16
_WORTHWHILE = 4096  # with fewer cells than this, blocks save no time


def block_series(widths: np.ndarray, drifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each block, its transfer matrix and the |λ| up to which that holds.

    series[block, k] has the terms in (−λ/limit)^k of g and g′ at the block's end: first for
    g = 1, g′ = 0 at its start, then for g = 0, g′ = 1.
    """
    count = len(widths) // BLOCK if len(widths) >= _WORTHWHILE else 0
    h, b = (a[: count * BLOCK].reshape(count, BLOCK).T for a in (widths, drifts))
    thin = (np.abs(b * h) < 0.2).all(axis=0)
    whole = h.sum(axis=0)
    g, slope = np.zeros((2, TERMS, 2, count))  # with the block's width as the unit of length
    g[0, 0] = slope[0, 1] = 1.0
    for step, push in zip(h / whole, np.where(thin, -b * h, 0.0), strict=True) if count else ():
        before, term = g * step, slope.copy()  # Taylor's terms: term is step^(n−1) g⁽ⁿ⁾/(n − 1)!
        for n in range(1, 12):
            g += term * (step / n)
            following = term * push
            following[1:] += before[:-1]
            before, term = term * (step * step / n), following / n
            slope += term
    # Both the last term and the cancellation among the terms must stay small.
    last = np.maximum(g[-1, 0], slope[-1, 0] / slope[1, 0]) + 1e-300
    limit = np.minimum((1e-17 / last) ** (1 / (TERMS - 1)), 8 / g[1, 0])
    series = np.stack([g[:, 0], slope[:, 0] / whole, g[:, 1] * whole, slope[:, 1]], axis=-1)
    series *= (limit ** np.arange(TERMS)[:, None])[..., None]
    return np.ascontiguousarray(series.transpose(1, 0, 2)), np.where(thin, limit / whole**2, 0.0)
