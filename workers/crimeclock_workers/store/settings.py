"""Small things that users choose for a data set, kept with it as JSON."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from crimeclock.errors import InputError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """Declare one beside the code that uses it: `Setting("shift names", list[str], [])`.

    `kind` is any type that pydantic can store. Raise `format` when an older release would misread
    the value, and keep `kind` able to read the older ones.
    """

    name: str
    kind: Any
    default: Value
    format: int = 1

    def encode(self, value: Value) -> str:
        return self._adapter.dump_json(value).decode()

    def decode(self, text: str, format: int) -> Value:
        if format > self.format:
            raise InputError(
                f"A later release stored the {self.name} of this data set. Upgrade crimeclock."
            )
        return self._adapter.validate_json(text)

    @cached_property
    def _adapter(self) -> TypeAdapter[Value]:
        return TypeAdapter(self.kind)


MARKS: Setting[dict[str, bool]] = Setting("sensitive types", dict[str, bool], {})
