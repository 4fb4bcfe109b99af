"""Ctrl-C, a closed terminal and a service manager's stop all end a command in good order."""

import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def until_stopped() -> Iterator[None]:
    def stop(*_: object) -> None:
        for number in (signal.SIGINT, *_SIGNALS):
            signal.signal(number, signal.SIG_DFL)  # a second request ends the process at once
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    for number in _SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)
    with suppress(KeyboardInterrupt):
        yield


def leave_threads_behind() -> NoReturn:
    """Python's own exit freezes threads where they stand, then waits for HDF5's lock for ever."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)
