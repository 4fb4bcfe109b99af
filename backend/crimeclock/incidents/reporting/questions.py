"""What the reader asks when a file cannot settle something itself."""

from collections.abc import Iterable, Mapping

from crimeclock.errors import InputError


class Question(InputError):
    """Bad input that one option mends. A page offers `choices` for `option`."""

    def __init__(
        self, message: str, option: str, terminal: str, choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message, terminal=terminal)
        self.option = option  # a field of ReadOptions
        self.choices = dict(choices or {})  # value: label


def listing(names: Iterable[str], limit: int = 40) -> str:
    names = list(names)
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(repr(name[:60]) for name in names[:limit]) + more


def counted(count: int, noun: str = "row") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def choose_part(file: str, kind: str, names: list[str], wanted: str | None) -> str:
    """The sheet, layer or archive member to read."""
    if wanted is None and len(names) == 1:
        return names[0]
    for fold in (str, lambda name: name.strip().casefold().rsplit("/", 1)[-1]):
        if wanted and len(alike := [name for name in names if fold(name) == fold(wanted)]) == 1:
            return alike[0]
    if not names:
        raise InputError(f"{file} has no {kind} with data in it. Export the data again.")
    problem = f"has no {kind} {wanted!r}. It has" if wanted else f"has {len(names)} {kind}s:"
    raise Question(
        f"{file} {problem} {listing(names)}. Which holds the incidents?",
        "sheet",
        "Name it with --sheet.",
        {name: name for name in names},
    )


def only_months(file: str, evidence: str) -> Question:
    return Question(
        f"{file} has no day and no time of day: {evidence}. crimeclock needs whole dates, to know "
        "each weekday and the period.",
        "columns",
        "If a column does hold them, name it with --column date=NAME.",
    )
