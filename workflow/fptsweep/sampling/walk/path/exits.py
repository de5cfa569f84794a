"""The lattice walk conditioned on the wall by which it leaves."""

import math

import numpy as np

from fptsweep.model import Model


def _conditioned(log_odds: np.ndarray, start: int, open_end: bool) -> tuple[float, np.ndarray]:
    """P(exit at 0), and the odds of a step up given that (Doob's h-transform).

    h(i) is the sum of the resistances r(k) = Π (q/p) from the bond (i, i + 1) outwards.
    """
    log_r = np.append(0.0, -np.cumsum(log_odds[1:]))
    if open_end:  # a geometric series beyond the table
        rest = log_r[-1] - math.log(math.expm1(log_odds[-1]))
    else:
        log_r, rest = log_r[:-1], -math.inf
    log_h = np.logaddexp.accumulate(np.append(log_r, rest)[::-1])[::-1]
    odds = np.append(0.0, np.exp(log_odds[1 : len(log_r)] + log_h[2:] - log_h[:-2]))
    share = math.exp(log_h[start] - log_h[0])
    return share, np.append(odds, math.exp(-log_odds[-1])) if open_end else odds


def exit_tables(model: Model) -> tuple[float, np.ndarray, np.ndarray]:
    """The left wall's share, and for each wall the odds of a step away from it, given that exit."""
    last, start = model.sites_in_reach(), int(model.start_site)
    log_odds, none = model.up_log_odds(last), np.empty(0)
    if all(model.exits):
        share, left_odds = _conditioned(log_odds, start, False)
        return share, left_odds, _conditioned(-log_odds[::-1], last - start, False)[1]
    if model.escapes:
        return *_conditioned(log_odds, start, True), none
    return (1.0, np.exp(log_odds), none) if model.exits[0] else (0.0, none, np.exp(-log_odds[::-1]))
