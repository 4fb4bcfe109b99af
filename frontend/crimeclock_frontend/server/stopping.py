"""Ctrl-C, a closed terminal and a service manager's stop all end a command in good order."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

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
