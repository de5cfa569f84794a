"""An assessment in words."""

import math
from typing import TYPE_CHECKING

from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.verdict import FEWEST_EVENTS
from fptsweep.statistics.tail.fit import OK

if TYPE_CHECKING:
    from fptsweep.measured.assessment import Assessment

_NAMES = {WALK: "compounded walk", FLIGHT: "Lévy flight"}
_NEAR_ONE = 0.9


def answer(found: "Assessment") -> str:
    tail, ticks = found.tail, f", in ticks of {found.dt:g}" * bool(found.dt)
    lines = [f"{found.particles:,} particles, {found.absorbed:,} absorbed{ticks}."]
    lines += [" ".join(found.notes)] * bool(found.notes)
    lines += [*(f"Warning: {text}" for text in found.warnings), ""]
    if tail.status == OK:
        lines.append(
            f"Tail exponent: {_ranged(tail.exponent, tail.low, tail.high)}, "
            f"from {tail.n_tail:,} events after t = {tail.t_min:.4g}."
        )
    else:
        lines.append(f"Tail exponent: none ({tail.status}).")
    if found.conditioned_on:
        lines.append(
            f"The laws below are conditioned on arrival by t = {found.conditioned_on:.6g}."
        )
    for process, fit in found.laws.items():
        text = "does not fit"
        if fit.fits:
            text = f"alpha = {_ranged(fit.alpha, fit.alpha_low, fit.alpha_high, '')}"
            text += f", time scale {fit.time_scale:.4g}"
        lines.append(f"As a {_NAMES[process]}: {text} (p = {fit.p:.2g}).")
    for name, rival in found.rivals.items():
        text, lead = "does not fit", found.leads[name]
        if rival.fits or name in found.as_good:
            text = f"shape {rival.shape:.4g}, scale {rival.scale:.4g}, "
            text += f"{abs(lead):.1f} {'behind' if lead > 0 else 'ahead'} in log-likelihood"
        lines.append(f"As {_one(name)}: {text} (p = {rival.p:.2g}).")
    return "\n".join([*lines, "", found.conclusion])


def conclusion(found: "Assessment") -> str:
    if found.data.no_law_reason:
        return f"Neither law is fitted, since {found.data.no_law_reason}. The tail fit holds."
    if not found.laws:
        return f"Too few events to fit a law: {FEWEST_EVENTS} are needed."
    if not found.best:
        return _neither(found)
    alpha = f"alpha = {_ranged(found.alpha, found.alpha_low, found.alpha_high)}"
    name, ratio = _NAMES[found.best], f"log-likelihood ratio {abs(found.evidence):.1f}"
    if found.strength:
        nearest = min(found.leads, key=found.leads.__getitem__)
        text = (
            f"The data {found.strength} prefer the {name} ({ratio}, and "
            f"{found.leads[nearest]:.1f} over the nearest rival), with {alpha}."
        )
    elif found.preferred == found.best:
        other = _NAMES[FLIGHT if found.best == WALK else WALK]
        text = (
            f"The {name} fits better than the {other} ({ratio}), but {_rivals(found)}, "
            f"so the data do not establish it. If it is a {name}, {alpha}."
        )
    elif found.as_good:
        text = (
            f"The data cannot tell the walk from the flight, and {_rivals(found)}. "
            f"If it is a walk or a flight, {alpha}."
        )
    else:
        text = f"The data cannot tell the walk from the flight. They give {alpha}."
    if min(fit.alpha_high for fit in found.laws.values()) > _NEAR_ONE:
        text += " Near alpha = 1 the two laws meet: both become ordinary diffusion."
    elif found.best == FLIGHT:
        text += (
            " A flight's tail is the same for every alpha, so its alpha is only weakly determined."
        )
    return text


def _neither(found: "Assessment") -> str:
    if found.exponential:
        text = "Neither law fits better than a plain exponential, so the data give no alpha."
    elif found.likelier:
        text = "A rival fits far better than either law, so the data give no alpha."
    else:
        text = "Neither law fits these data, so they give no alpha."
    if not found.as_good:
        return text
    rivals = _rivals(found)
    return f"{text} {rivals[0].upper()}{rivals[1:]}."


def _rivals(found: "Assessment") -> str:
    how = "as well or better" if min(found.leads.values()) < 0 else "as well"
    *others, last = map(_one, found.as_good)
    return f"{', '.join(others)} or {last} does {how}" if others else f"{last} does {how}"


def _ranged(value: float, low: float, high: float, label: str = "95%: ") -> str:
    """With enough decimals to tell the two ends apart."""
    digits = max(3, 1 - math.floor(math.log10(max(high - low, 1e-9))))
    return f"{value:.{digits}f} ({label}{low:.{digits}f} to {high:.{digits}f})"


def _one(rival: str) -> str:
    return f"{'an' if rival[0] in 'aeiou' else 'a'} {rival} law"
