"""Ctrl-C for the jobs in Snakemake's own process. Snakemake waits for them, so they must check."""

import signal
import threading
from types import FrameType

from fptsweep.errors import InputError

happened = threading.Event()


def listen() -> None:
    """Record Ctrl-C when it comes, unless another handler is already set."""

    def note(number: int, frame: FrameType | None) -> None:
        happened.set()
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, note)


def check() -> None:
    """End the job if Ctrl-C has been pressed."""
    if happened.is_set():
        raise InputError("stopped by Ctrl-C.")
