"""Which incidents count: pooled categories, narrowed by other columns and by the clock."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator

from crimeclock.conditions import Condition, describe, in_one_order
from crimeclock.days import DAY_START, shift_in_words, weekday_number

EVERYTHING = "All incidents"

Hour = Annotated[float, Field(ge=0, le=24)]


class CrimeType(BaseModel):
    """The part of a FitSpec that picks rows. With a `group` name, a workspace can keep it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    categories: tuple[str, ...] = ()  # pooled into one crime type; none means all
    where: tuple[Condition, ...] = Field(default=(), max_length=500)
    weekdays: tuple[int, ...] = ()  # 0 is Monday; none means all
    hours: tuple[Hour, Hour] | None = None  # from and to, beginning on each of the weekdays
    group: str | None = Field(
        default=None, min_length=1, max_length=80
    )  # the user's name for all this
    sensitive: bool | None = None  # the user's mark; by default the offence's name decides

    @classmethod
    def of(cls, other: "CrimeType") -> Self:
        return cls(**{name: getattr(other, name) for name in CrimeType.model_fields})

    @property
    def crime_type(self) -> str:
        return self.group or self.definition

    @property
    def definition(self) -> str:
        """In words. Crime types with one definition count the same rows."""
        name = " + ".join(self.categories) or EVERYTHING
        return f"{name} ({'; '.join(self.filters)})" if self.filters else name

    @property
    def filters(self) -> list[str]:
        """A phrase for each thing that narrows the categories."""
        return describe(self.where) + [self.times] * bool(self.times)

    @property
    def times(self) -> str:
        """The weekdays and hours in words. Empty where the whole week counts."""
        day_start = getattr(self, "day_start", DAY_START)  # a FitSpec has its own
        return shift_in_words(self.weekdays, self.hours, day_start, "–")

    @property
    def offence_words(self) -> tuple[str, ...]:
        """Whatever may name the offence, to tell those that patrols find."""
        return *self.categories, *(one.value for one in self.where if one.role != "place")

    @field_validator("categories")
    @classmethod
    def _categories_in_one_order(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(names)))

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | Condition) else given

    @field_validator("where")
    @classmethod
    def _conditions_in_one_order(cls, conditions: tuple[Condition, ...]) -> tuple[Condition, ...]:
        return in_one_order(conditions)

    @field_validator("weekdays", mode="before")
    @classmethod
    def _numbered(cls, given: Any) -> tuple[int, ...]:
        days = set(map(weekday_number, [given] if isinstance(given, str | int) else given))
        return tuple(sorted(days)) if len(days) < 7 else ()
