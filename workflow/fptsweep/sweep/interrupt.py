"""Ctrl-C, for jobs that run in Snakemake's own process: it waits for them, so they must look."""

import signal
import threading
from types import FrameType

from fptsweep.errors import InputError

happened = threading.Event()


def listen() -> None:
    def note(number: int, frame: FrameType | None) -> None:
        happened.set()
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, note)


def check() -> None:
    if happened.is_set():
        raise InputError("stopped by Ctrl-C.")
