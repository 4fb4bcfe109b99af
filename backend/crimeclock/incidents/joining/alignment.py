"""Each further file's columns and labels, in the names and spellings of the earlier ones."""

from collections import defaultdict

import pandas as pd

from crimeclock.incidents.incidents import CODED, Incidents
from crimeclock.incidents.values.words import fold, words_of

_SAME_VALUES = 0.6  # of a column's rows, that have values which another column has
_TELLING_VALUES = 3  # fewer, such as yes and no, are shared by columns of any meaning


class Spellings:
    def __init__(self, first: Incidents) -> None:
        self.other_names = dict(first.report.other_names)  # a later name for a column: the first
        self._roles = dict(first.report.columns)
        self._labels: dict[str, set[str]] = defaultdict(set)
        self._by_letters: dict[str, dict[str, str]] = defaultdict(dict)
        self._learn(first.table)

    def aligned(self, file: Incidents) -> pd.DataFrame:
        names = self._earlier_names(file)
        table = file.table.rename(columns={CODED + new: CODED + old for new, old in names.items()})
        for column in table.select_dtypes("category").columns.intersection(list(self._labels)):
            known, spellings = self._labels[column], self._by_letters[column]
            unknown = set(table[column].cat.categories.tolist()) - known
            if respelt := {
                x: spellings[y] for x in unknown if (y := _plain(column, x)) in spellings
            }:
                labels = table[column].map(lambda x, to=respelt: to.get(x, x), na_action="ignore")
                table[column] = labels.astype("category")
        names |= {
            name: self._roles.setdefault(role, name) for role, name in file.report.columns.items()
        }
        self.other_names |= {new: old for new, old in names.items() if new != old}
        self._learn(table)
        return table

    def _learn(self, table: pd.DataFrame) -> None:
        for column in table.select_dtypes("category"):
            labels = sorted(set(table[column].cat.categories.tolist()) - self._labels[column])
            self._labels[column].update(labels)
            for label in labels:
                self._by_letters[column].setdefault(_plain(column, label), label)

    def _earlier_names(self, file: Incidents) -> dict[str, str]:
        """By name, and failing that by values."""
        coded = [name.removeprefix(CODED) for name in self._labels if name.startswith(CODED)]
        known = {words_of(alias): name for alias, name in self.other_names.items() if name in coded}
        known |= {words_of(name): name for name in coded}
        names = {name: name for name in file.coded if name in coded}
        for name in file.coded:
            if (old := known.get(words_of(name))) and old not in names.values():
                names.setdefault(name, old)
        rivals = [
            (_overlap(file.table[CODED + new], self._labels[CODED + old]), new, old)
            for new in file.coded
            for old in coded
            if new not in names and old not in names.values()
        ]
        for share, new, old in sorted(rivals, reverse=True):
            if share >= _SAME_VALUES and old not in names.values():
                names.setdefault(new, old)
        return names


def _overlap(new: pd.Series, labels: set[str]) -> float:
    rows, known = new.value_counts().drop("", errors="ignore"), set(map(_letters, labels))
    shared = rows[[_letters(value) in known for value in rows.index]]
    worded = sum(not value.isdigit() for value in shared.index)
    return shared.sum() / rows.sum() if worded >= _TELLING_VALUES else 0.0


def _plain(column: str, label: str) -> str:
    """Publishers restyle categories, as LARCENY/THEFT to Larceny Theft. Codes are literal."""
    return _letters(label) if column in ("category", "district") else label.casefold()


def _letters(label: str) -> str:
    plain = "".join(letter for letter in fold(label) if letter.isalnum() or letter in "<>+")
    return plain.lstrip("0") or label
