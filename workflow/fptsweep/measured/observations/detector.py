"""A detector that misses the earliest arrivals (a dead time), or records each one late (a delay)."""

from dataclasses import replace

import numpy as np

from fptsweep.errors import InputError
from fptsweep.measured.observations.arrays import PassageTimes
from fptsweep.text import counted


def without_detector(
    passages: PassageTimes, cut_off: float | None, dead_time: float, delay: float
) -> tuple[PassageTimes, float | None, list[str]]:
    """The times and the cut-off as a perfect detector would give them, and notes on what was done.

    The dead time and the cut-off are on the same clock as the recorded times, so they include the
    delay. The dead time becomes every particle's time of entry.
    """
    notes = []
    if cut_off is not None and cut_off <= max(dead_time, delay):
        raise InputError(
            f"--cut-off {cut_off:g} must be later than --dead-time and --delay. Check their units."
        )
    if dead_time:
        early = passages.times <= dead_time
        if early.all():
            raise InputError(f"every time lies within --dead-time {dead_time:g}. Check its unit.")
        passages = passages.rows(~early)
        entry = np.zeros(len(passages.times)) if passages.entry is None else passages.entry
        passages = replace(passages, entry=np.maximum(entry, dead_time))
        left_out = f", which leaves out {counted(int(early.sum()), 'particle')}" * bool(early.any())
        notes.append(
            f"The fits are conditioned on outliving the dead time of {dead_time:g}{left_out}."
        )
    if delay:
        if (passages.times <= delay).any():
            raise InputError(
                f"the earliest time, {np.nanmin(passages.times):.6g}, is not later than --delay "
                f"{delay:g}. Lower the delay, or leave the earliest times out by --dead-time."
            )
        earlier = None if passages.entry is None else np.maximum(passages.entry - delay, 0)
        passages = replace(passages, times=passages.times - delay, entry=earlier)
        notes.append(f"The delay of {delay:g} is taken off every time, also in what follows.")
    return passages, cut_off and cut_off - delay, notes
