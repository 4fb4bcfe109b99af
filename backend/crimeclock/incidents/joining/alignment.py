"""A newer file's columns and labels, in the names and spellings of the earlier rows."""

from collections.abc import Callable

import pandas as pd

from crimeclock.incidents.incidents import CODED, Incidents
from crimeclock.incidents.values.words import fold, words_of

_SAME_VALUES = 0.6  # of a column's rows, that have values which another column has
_TELLING_VALUES = 3  # fewer, such as yes and no, are shared by columns of any meaning


def aligned(older: Incidents, newer: Incidents) -> tuple[pd.DataFrame, dict[str, str]]:
    """The newer table, and the earlier name of each column that it names otherwise."""
    names = _earlier_names(older, newer)
    table = newer.table.rename(columns={CODED + new: CODED + old for new, old in names.items()})
    for column in table.select_dtypes("category"):
        if column in older.table:
            # Publishers restyle categories, as LARCENY/THEFT to Larceny Theft. Codes are literal.
            plain = _letters if column in ("category", "district") else str.casefold
            table[column] = _respelt(table[column], older.table[column], plain)
    roles = older.report.columns
    names |= {name: roles[role] for role, name in newer.report.columns.items() if role in roles}
    return table, {new: old for new, old in names.items() if new != old}


def _earlier_names(older: Incidents, newer: Incidents) -> dict[str, str]:
    """By name, and failing that by values."""
    known = {words_of(a): n for a, n in older.report.other_names.items() if n in older.coded}
    known |= {words_of(name): name for name in older.coded}
    names = {name: name for name in newer.coded if name in older.coded}
    for name in newer.coded:
        if (old := known.get(words_of(name))) and name not in names and old not in names.values():
            names[name] = old
    rivals = [
        (_overlap(newer.table[CODED + new], older.table[CODED + old]), new, old)
        for new in newer.coded
        for old in older.coded
        if new not in names and old not in names.values()
    ]
    for share, new, old in sorted(rivals, reverse=True):
        if share >= _SAME_VALUES and new not in names and old not in names.values():
            names[new] = old
    return names


def _overlap(new: pd.Series, old: pd.Series) -> float:
    rows, known = (
        new.value_counts().drop("", errors="ignore"),
        set(map(_letters, old.cat.categories)),
    )
    shared = rows[[_letters(value) in known for value in rows.index]]
    worded = sum(not value.isdigit() for value in shared.index)
    return shared.sum() / rows.sum() if worded >= _TELLING_VALUES else 0.0


def _letters(label: str) -> str:
    plain = "".join(letter for letter in fold(label) if letter.isalnum() or letter in "<>+")
    return plain.lstrip("0") or label


def _respelt(new: pd.Series, old: pd.Series, plain: Callable[[str], str]) -> pd.Series:
    known = set(old.cat.categories)
    spellings = {plain(label): label for label in old.cat.categories}
    labels = {x: x if x in known else spellings.get(plain(x), x) for x in new.cat.categories}
    return new.map(labels, na_action="ignore").astype("category")
