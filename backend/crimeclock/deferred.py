"""pandas, loaded when it is first used.

It is a quarter of a forecast's time to import, and an answer from a stored fit seldom needs it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["pd"]


class _OnFirstUse:
    # importlib's LazyLoader would show in sys.modules, where other libraries look and so load it.
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _OnFirstUse("pandas")
