"""The column that says how many incidents each row stands for."""

from collections.abc import Mapping

import numpy as np

from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.rivals import Choice
from crimeclock.incidents.values.vocabulary import Words

_AMOUNT = Words.of(
    "count counts cnt total tally freq* qty quantity cantidad conteo quantidade qtd* anzahl aantal "
    "antal nombre liczba"
)
_NUMBER = Words.of("n no nr nb num number numero")
_EVENTS = Words.of(
    "incid* crime* offen* event* case* occurrence* report* call* record* delit* hecho* caso* "
    "ocorrencia* falle fait*"
)
_ALL = _AMOUNT | _NUMBER | _EVENTS | Words.of("of de da van")
_USUAL = 20  # at most, as the median


def choose_count(sample: list[Column], chosen: Mapping[str, str], has_ids: bool) -> Choice:
    """Beside case numbers, it may count one case's charges, and so is only offered."""
    if "count" in chosen:
        return Choice({"count": chosen["count"]} if chosen["count"] else {})
    column = next(filter(_could_be_a_count, sample), None)
    if column is None:
        return Choice({})
    if not has_ids and (column.says(_AMOUNT) or column.says(_EVENTS)):
        choice = Choice({"count": column.name})
        remark = f"Each row stands for as many incidents as {column.name!r} says, and not for one"
        choice.add_rival({"count": ""}, remark, in_doubt=False)
        return choice
    choice = Choice({})
    remark = (
        f"Each row counts as one incident. If {column.name!r} is a count of incidents, rates are "
        f"really {column.numbers.mean():.1f} times as high"
    )
    choice.add_rival({"count": column.name}, remark, in_doubt=True)
    return choice


def _could_be_a_count(column: Column) -> bool:
    """Not of victims or vehicles: its name says nothing but how many, and of incidents."""
    if not column.words or _ALL.removed_from(column.words) or not column.is_numeric:
        return False
    numbers = column.numbers
    whole = np.all((numbers >= 0) & (numbers % 1 == 0)) and column.variety < len(numbers) / 2
    if not (whole and numbers.min() <= 1 < numbers.max() and np.median(numbers) <= _USUAL):
        return False
    # "Offense" and "Offense No" may be codes, while "Offenses" and "No of offenses" are counts.
    return column.says(_AMOUNT) or column.words.endswith("s") or column.words == "n"
