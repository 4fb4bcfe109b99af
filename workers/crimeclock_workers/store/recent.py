"""A small cache for things that are slow to load."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """Keeps the values last used, up to a total weight, and always the very last.

    Twenty viewers who ask at once cause one load.
    """

    def __init__(self, room: float, weigh: Callable[[Value], float] = lambda _: 1) -> None:
        self._room = room
        self._weigh = weigh
        self._values: OrderedDict[str, Value] = OrderedDict()
        self._lock = threading.Lock()
        self._loading = threading.Lock()

    def get(self, key: str, load: Callable[[], Value]) -> Value:
        if (value := self.held(key)) is not None:
            return value
        with self._loading:
            if (value := self.held(key)) is None:
                value = load()
                self.put(key, value)
            return value

    def put(self, key: str, value: Value) -> None:
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            while len(self._values) > 1 and self._weight() > self._room:
                self._values.popitem(last=False)

    def take(self, key: str) -> Value | None:
        """Forget the value, and return it if it was held."""
        with self._lock:
            return self._values.pop(key, None)

    def _weight(self) -> float:
        return sum(map(self._weigh, self._values.values()))

    def held(self, key: str) -> Value | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)
