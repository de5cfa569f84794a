"""Python's garbage collector, tuned for the processes that a run owns."""

import atexit
import gc


def collect_rarely() -> None:
    """Spend less time looking for garbage among the libraries' objects, which live to the end."""
    gc.set_threshold(20_000)
    # The last collections would free memory that the system frees anyway.
    atexit.register(gc.freeze)
