"""Fits of a distribution's tail."""


def __getattr__(name: str) -> object:
    """Pickles of release 0.1.0 look for `TailFit` here."""
    if name != "TailFit":
        raise AttributeError(name)
    from fptsweep.statistics.tail.fit import TailFit

    return TailFit
