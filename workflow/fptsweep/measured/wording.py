"""The comparison of the fitted laws, in words."""

import math

from fptsweep.measured.comparison import BOX, Comparison
from fptsweep.measured.fitting.law_fits import BoxFit, LawFit
from fptsweep.measured.observations.arrays import GEOMETRY_FLAGS
from fptsweep.model import FLIGHT, WALK
from fptsweep.statistics.summary.verdict import FEWEST_EVENTS
from fptsweep.statistics.tail.fit import OK

_NAMES = {WALK: "compounded walk", FLIGHT: "Lévy flight"}
_NEAR_ONE = 0.9


def answer(found: Comparison) -> str:
    """All that the command prints: what was read, each fit, and the conclusion."""
    tail, ticks = found.tail, f", in ticks of {found.dt:g}" * bool(found.dt)
    lines = [f"{found.particles:,} particles, {found.absorbed:,} absorbed{ticks}."]
    lines += [" ".join(found.notes)] * bool(found.notes)
    lines += [*(f"Warning: {text}" for text in found.warnings), ""]
    if tail.status == OK:
        lines.append(
            f"Tail exponent: {_with_interval(tail.exponent, tail.low, tail.high)}, "
            f"from {tail.n_tail:,} events after t = {tail.t_min:.4g}."
        )
    else:
        lines.append(f"Tail exponent: none ({tail.status}).")
    if not found.data.no_law_reason:
        how = "stated" if found.geometry.stated else "assumed"
        lines.append(f"The geometry is {how} to be {found.geometry}.")
    if found.conditioned_on:
        lines.append(
            f"The laws below are conditioned on arrival by t = {found.conditioned_on:.6g}, so "
            "they hold whether or not later arrivals are missing from the data."
        )
    for process, fit in found.laws.items():
        lines.append(f"As a {_NAMES[process]}: {_law(fit)} (p = {fit.p:.2g}).")
    lines += [_alternative(found, name) for name in found.rivals]
    return "\n".join([*lines, "", conclusion(found)])


def conclusion(found: Comparison) -> str:
    if found.data.no_law_reason:
        return f"Neither law is fitted, since {found.data.no_law_reason}. The tail fit holds."
    if not found.laws:
        return f"Too few events to fit a law: {FEWEST_EVENTS} are needed."
    if not found.best:
        return _neither(found)
    text = _preference(found, found.best)
    if min(fit.alpha_high for fit in found.laws.values()) > _NEAR_ONE:
        text += " Near alpha = 1 the two laws meet: both become ordinary diffusion."
    elif found.best == FLIGHT and found.geometry.free_half_line:
        text += (
            " A flight's tail is the same for every alpha, so its alpha is only weakly determined."
        )
    if not found.geometry.stated:
        text += " This assumes a half-line with one absorbing wall and no force."
        if found.censoring.hides_the_tail:
            text += " The end of the observation could hide a second wall."
    return text


def abrupt_beginning(earliest: float) -> str:
    return (
        f"The times begin abruptly at {earliest:.4g}. If the detector misses earlier arrivals, "
        "give --dead-time. If it records every arrival late, give --delay."
    )


def box_size(box: BoxFit) -> str:
    return (
        f"Its far wall is about {box.shape:.1f} times as far from the start as its near one, where "
        "a reflecting wall counts as the mirror image of the absorbing one."
    )


def _law(fit: LawFit) -> str:
    if not fit.fits:
        return "does not fit"
    if math.isnan(fit.alpha):
        return "fits, but so does a box"
    text = f"alpha = {_with_interval(fit.alpha, fit.alpha_low, fit.alpha_high, '')}"
    text += f", time scale {fit.time_scale:.4g}"
    if math.isfinite(fit.diffusivity):
        text += (
            f", D = {fit.diffusivity:.4g} ({fit.diffusivity_low:.4g} to {fit.diffusivity_high:.4g})"
        )
    return text


def _alternative(found: Comparison, name: str) -> str:
    fit, lead, text = found.rivals[name], found.leads.get(name), "does not fit"
    if lead is None and found.likelier:  # a box that does not compete
        return "In a box: the times show no sign of a second wall."
    if lead is not None and (fit.fits or name in found.as_good):
        text = f"shape {fit.shape:.4g}, scale {fit.scale:.4g}, " * (name != BOX)
        text += f"log-likelihood {abs(lead):.1f} {'below' if lead > 0 else 'above'} the likelier process's"
    return f"{'In' if name == BOX else 'As'} {_with_article(name)}: {text} (p = {fit.p:.2g})."


def _preference(found: Comparison, best: str) -> str:
    alpha = f"alpha = {_with_interval(found.alpha, found.alpha_low, found.alpha_high)}"
    name, ratio = _NAMES[best], f"log-likelihood ratio {abs(found.evidence):.1f}"
    if FLIGHT not in found.laws:
        rivals = f", and {_as_good(found)}" if found.as_good else ""
        return (
            f"The compounded walk fits{rivals}. The Lévy flight has no exact law under a force, so "
            f"it was not tried. If it is a walk, {alpha}."
        )
    if found.strength:
        return (
            f"The data {found.strength} prefer the {name} ({ratio}, and "
            f"{min(found.leads.values()):.1f} over the nearest rival), with {alpha}."
        )
    if found.preferred == best:
        other = _NAMES[FLIGHT if best == WALK else WALK]
        return (
            f"The {name} fits better than the {other} ({ratio}), but {_as_good(found)}, "
            f"so the data do not establish it. If it is a {name}, {alpha}."
        )
    if found.as_good:
        return (
            f"The data cannot tell the walk from the flight, and {_as_good(found)}. "
            f"If it is a walk or a flight, {alpha}."
        )
    return f"The data cannot tell the walk from the flight. They give {alpha}."


def _neither(found: Comparison) -> str:
    if found.box:
        how = "better than" if found.leads[BOX] < 0 else "as well as"
        sentences = [
            f"A box fits {how} the half-line, so the data give no alpha for the half-line.",
            box_size(found.box),
            f"To get alpha, state the geometry by {GEOMETRY_FLAGS}. If it is a half-line with no "
            "force, give --x0 alone.",
        ]
    elif found.exponential:
        sentences = ["Neither law fits better than a plain exponential, so the data give no alpha."]
    elif found.likelier:
        sentences = ["A rival fits far better than either law, so the data give no alpha."]
    elif FLIGHT in found.laws:
        sentences = ["Neither law fits these data, so they give no alpha."]
    else:
        sentences = [
            "The compounded walk does not fit these data, and the Lévy flight has no exact law "
            "under a force. So the data give no alpha."
        ]
    if set(found.as_good) - {BOX}:
        rivals = _as_good(found)
        sentences.append(f"{rivals[0].upper()}{rivals[1:]}.")
    if found.abrupt_beginning:
        sentences.append(abrupt_beginning(found.abrupt_beginning))
    elif not (found.box or found.likelier):
        sentences.append(_misfit(found))
    return " ".join(sentences)


def _misfit(found: Comparison) -> str:
    """Where the likelier law fails, and what could make it fail."""
    assert found.fits
    start, end, observed, expected = found.fits.data.worst_misfit(
        found.fits.reference.cumulative_hazard
    )
    text = (
        f"The worst misfit is between t = {start:.3g} and {end:.3g}, where {observed:,.0f} arrive "
        f"and the nearer law expects {expected:,.0f}. "
    )
    if "entry" in found.data.columns and "start" not in found.data.columns:
        text += "If the entries are the particles' starts on a clock, give --start-column instead. "
    if found.data.unused_columns:
        text += "A column that is not used may hold the cause. "
    cure = "Check" if found.geometry.stated else "If there is a force or a second wall, give"
    return (
        f"{text}{cure} {GEOMETRY_FLAGS}. Particles that started in different places, or under "
        "different conditions, must be fitted apart."
    )


def _as_good(found: Comparison) -> str:
    """A clause that names the alternatives, other than a box, that do as well."""
    names = [name for name in found.as_good if name != BOX]
    how = "as well or better" if found.leads[names[0]] < 0 else "as well"
    *others, last = map(_with_article, names)
    return f"{', '.join(others)} or {last} does {how}" if others else f"{last} does {how}"


def _with_interval(value: float, low: float, high: float, label: str = "95%: ") -> str:
    """A value and its interval, with enough decimals to tell the two ends apart."""
    digits = max(3, 1 - math.floor(math.log10(max(high - low, 1e-9))))
    return f"{value:.{digits}f} ({label}{low:.{digits}f} to {high:.{digits}f})"


def _with_article(name: str) -> str:
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name}{' law' * (name != BOX)}"
