"""A cache, shared between threads, of things that are slow to load."""

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from cachetools import LRUCache, cached

Value = TypeVar("Value")


class Cache(Generic[Value]):
    """Keeps the values last used, up to a total weight, and always the very last.

    `get(key, load)` loads a missing value once, however many viewers ask for it together.
    """

    def __init__(self, room: float, weigh: Callable[[Value], float] = lambda _: 1) -> None:
        self._lock = threading.Condition()
        self._values: LRUCache[str, Value] = LRUCache(
            room, lambda value: math.floor(min(weigh(value), room))
        )
        once = cached(self._values, key=lambda key, _: key, condition=self._lock)
        self.get: Callable[[str, Callable[[], Value]], Value] = once(lambda _, load: load())

    def put(self, key: str, value: Value) -> None:
        with self._lock:
            self._values[key] = value

    def take(self, key: str) -> Value | None:
        """Forget the value, and return it if it was held."""
        with self._lock:
            return self._values.pop(key, None)

    def held(self, key: str) -> Value | None:
        with self._lock:
            return self._values.get(key)
