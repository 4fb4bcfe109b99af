"""Wrong passwords by address, and how long each address must wait."""

import logging
import math
import threading
import time
from collections.abc import Callable

log = logging.getLogger(__name__)

MOST_WRONG = 5  # different wrong passwords from one address
MOST_BY_PROXY = 50  # from all the addresses that one proxy names, since they may be forged
WINDOW = 300  # seconds for which each is held against it


class Attempts:
    """A tab that goes on sending one old password counts once."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._wrong: dict[str, dict[int, float]] = {}

    def judge(self, address: str, proxy: str | None, guess: bytes, right: bool) -> int:
        """Seconds to wait before any password from there is heard, right or wrong; or 0."""
        limits = {address: MOST_WRONG} | ({f"the proxy {proxy}": MOST_BY_PROXY} if proxy else {})
        with self._lock:
            now = self._clock()
            wait = max(self._wait(who, most, now) for who, most in limits.items())
            if wait or right:
                return wait
            self._wrong = {
                who: recent
                for who, guesses in self._wrong.items()
                if (recent := {key: at for key, at in guesses.items() if now - at < WINDOW})
            }
            for who, most in limits.items():
                self._wrong.setdefault(who, {})[hash(guess)] = now
                if wait := self._wait(who, most, now):
                    log.warning("%d wrong passwords from %s: refused for %d s.", most, who, wait)
        return 0

    def _wait(self, who: str, most: int, now: float) -> int:
        times = sorted(self._wrong.get(who, {}).values())
        return max(math.ceil(times[-most] + WINDOW - now), 0) if len(times) >= most else 0
