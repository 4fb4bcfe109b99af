"""Keeps a module importable under the name that it had in an earlier release."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


class Forwarder:
    """An import hook. Its table maps a package's old modules, or folders of them, to new ones."""

    def __init__(self, package: str, moves: Mapping[str, str]) -> None:
        self._moves = {f"{package}.{old}": f"{package}.{new}" for old, new in moves.items()}

    def install(self) -> None:
        # First, or a module in a moved folder would be found there and loaded a second time.
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        old = name
        while old and old not in self._moves:
            old = old.rpartition(".")[0]
        if not old:
            return None
        return ModuleSpec(name, self, loader_state=self._moves[old] + name[len(old) :])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
