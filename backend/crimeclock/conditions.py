"""What narrows a crime type beyond its categories."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from crimeclock.errors import InputError

_WRITTEN = re.compile(r"([^=~]+)([=~])(.*)", re.DOTALL)


class Condition(BaseModel):
    """A column equals a value, or contains it, in any case. Written COLUMN=VALUE or COLUMN~TEXT."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    column: str = Field(min_length=1)  # as the file names it
    value: str
    contains: bool = False
    role: Literal["category", "district", "place"] | None = None  # found by `build_study`

    @classmethod
    def of(cls, given: "Condition | str") -> "Condition":
        return given if isinstance(given, Condition) else cls(**cls._fields(given))

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: Any) -> Any:
        return cls._fields(given) if isinstance(given, str) else given

    @staticmethod
    def _fields(given: str) -> dict[str, Any]:
        parts = _WRITTEN.fullmatch(given.strip())
        if not parts or (parts[2] == "~" and not parts[3].strip()):
            raise InputError(
                f"The filter {given!r} cannot be read. Write COLUMN=VALUE, or COLUMN~TEXT for a "
                "column that contains the text."
            )
        return {"column": parts[1].strip(), "value": parts[3].strip(), "contains": parts[2] == "~"}

    def __str__(self) -> str:
        return f"{self.column}{'~' if self.contains else '='}{self.value}"


def in_one_order(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    return tuple(sorted(set(conditions), key=lambda one: (one.column, one.contains, one.value)))


def by_column(conditions: Iterable[Condition]) -> list[list[Condition]]:
    """Those on one column are alternatives, and every column's must hold."""
    return [list(own) for _, own in groupby(in_one_order(conditions), lambda one: one.column)]


def describe(conditions: Iterable[Condition]) -> list[str]:
    """A phrase for each column, such as: Premises is HOUSE or contains “flat”."""
    phrases = []
    for own in by_column(conditions):
        equal = " or ".join(one.value or "blank" for one in own if not one.contains)
        inside = " or ".join(f"“{one.value}”" for one in own if one.contains)
        tests = [f"is {equal}"] * bool(equal) + [f"contains {inside}"] * bool(inside)
        phrases.append(f"{own[0].column} {' or '.join(tests)}")
    return phrases
