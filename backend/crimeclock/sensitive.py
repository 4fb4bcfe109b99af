"""Crime types whose victims must not be traceable, and what may be passed on about them.

For such a type, nothing made for other people singles out an incident or an address. Totals for a
district or the city stay whole, and so do the analyst's own screen and list of cases.
"""

import re
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crimeclock.arrays import BoolArray
from crimeclock.crime_type import CrimeType
from crimeclock.incidents.incidents import CODED
from crimeclock.incidents.values.words import words_of

SEVERAL = 3  # incidents behind a count, and addresses behind a name
BLANK_NOTE = (
    f"This crime type is sensitive, so counts under {SEVERAL} are left blank, and no place is "
    "named for what happened at one address."
)

Marks: TypeAlias = Mapping[str, bool]  # the user's word, by category or by crime type

# Matched against folded words: small letters, no accents, single spaces.
_SEXUAL = (
    r"\bsex(?! (work|trade|shop))|\brapes?\b|\braping|sodom|incest|indecen|molest|fondl|\blewd"
    r"|voyeur|peeping|porn|obscene mat|grooming|copulat|\bcsc\b|\bcsa\b|\bcse\b|\brasso\b"
    r"|human traffick|\bviols?\b(?! of)(?<!\w viol)(?<!\w viols)|pudeur|seksu|seksi|\bzeden"
    r"|violacion(?:es)?\b(?! (de|a|al)\b)|violacao\b(?! d)|estupro|stupro|sessual|acceso carnal"
    r"|vergewaltig|verkracht|aanranding|valdtakt|voldt(e|æ)k?g?t|raiskaus|gwałt|cinsel|tecavuz"
    r"|изнасил|сексуал|强奸|強姦|性侵|猥亵|性犯罪|わいせつ|強制性交|성폭|강간"
)
_DOMESTIC = (
    r"domesti(?!c (animal|burgl|dwelling|premises|propert))|\bdv\b|\bipv\b|\bdom (viol|assault)"
    r"|intimate partner|spous|cohabit|(family|dating) (viol|abuse|offen|assault|disp|disturb)"
    r"|(against|agst) (the )?family|(assault|battery|aslt) .*\b(family|fam|household)\b|stalking"
    r"|(protecti\w+|restraining|no contact) order|order of protection|coercive|elder abuse"
    r"|intrafamil|(violenci|violenz|violence)\w* (famil|de genero|de pareja|contra (la|a) mu)"
    r"|conjugal|femi(ni)?cid|maltrat(?!\w* (de )?anima)|maria da penha|hauslich|huiselijk"
    r"|kvinnofrid|aile ici|домашн\w+ насил|家暴|家庭暴力|가정폭력"
)
_CHILD = (
    r"\bchild(?! ?(care|seat|restraint))|\bchld|p(a?e|e)do(f|ph)il|(of|with|against|to) (a )?minor"
    r"|juvenile victim|\bmenor(es)? de (edad|\d)|de menores|infantil|\bnin[oa]s\b|crianca"
    r"|\benfants?\b|(sur|de) mineur|minorenn|\bkindes|kindern|kinder(mis|porn)|cocuk"
    r"|несовершеннолет|儿童|児童|아동"
)
_SENSITIVE = re.compile("|".join((_SEXUAL, _DOMESTIC, _CHILD)))
_DENIED = re.compile(r"\b(non|not|no|except|excluding|other than) (domestic|sex|dv|family)\w*")
_YES = {"true", "t", "yes", "y", "1", "x", "si", "sim", "oui", "ja"}
_OF_A_PERSON = re.compile(r"\bsex[eo]?\b(?! (off|crim|ass|ab))")  # "Victim sex" is no offence


def sensitive_name(name: str) -> bool:
    """Whether the words name a sexual, domestic or child offence."""
    return bool(_SENSITIVE.search(_DENIED.sub("", words_of(name))))


def is_sensitive(
    kind: CrimeType, rows: BoolArray | None = None, marks: Marks | None = None
) -> bool:
    """By the user's mark, else by the type's name and conditions, else by most of its `rows`.

    They are as `sensitive_rows` judges them. Without rows, the categories of a pool count alike.
    """
    marks = marks or {}
    for mark in (kind.sensitive, marks.get(kind.definition)):
        if mark is not None:
            return mark
    if kind.group and sensitive_name(kind.group):
        return True
    if any(_says_so(one.column, one.value) for one in kind.where if one.role is None):
        return True
    if rows is not None and len(rows):
        return bool(rows.mean() >= 0.5)
    names = [*kind.categories, *(one.value for one in kind.where if one.role == "category")]
    return bool(names) and 2 * sum(marks.get(n, sensitive_name(n)) for n in names) >= len(names)


def mostly_sensitive(rows: pd.DataFrame, marks: Marks) -> bool:
    """An ordinary type can be so at one place, as assaults are at a home."""
    return bool(len(rows) and sensitive_rows(rows, marks).mean() >= 0.5)


def shown(count: int, sensitive: bool) -> int | None:
    """A count for a place smaller than a district, or None where it must be left blank."""
    return None if sensitive and count < SEVERAL else count


def blanked(counts: ArrayLike, sensitive: bool) -> pd.arrays.IntegerArray:
    """As `shown`, for a table's column. Zero is blank too, or a blank would mean one or two."""
    values = np.array(counts, np.int64)
    return pd.arrays.IntegerArray(values, (values < SEVERAL) & sensitive)


def addresses(rows: pd.DataFrame) -> np.ndarray:
    """A value for each row, which is the same for those within a few metres of one another."""
    return rows["lon"].to_numpy().round(4) + 1j * rows["lat"].to_numpy().round(4)


def count_addresses(rows: pd.DataFrame) -> int:
    found = addresses(rows)
    return len(np.unique(found[np.isfinite(found)]))


def several_addresses(rows: pd.DataFrame) -> bool:
    """Whether a place may be named, or drawn, for these incidents of a sensitive type."""
    return count_addresses(rows) >= SEVERAL


def names_a_stretch(place: str) -> bool:
    """A block or a corner is nobody's address, even where all its rows have one position."""
    return " block of " in place or " & " in place


def _says_so(column: str, value: str) -> bool:
    """Description is "rape", or Domestic is "true"."""
    if words_of(value) in _YES:
        return sensitive_name(_OF_A_PERSON.sub("", words_of(column)))
    return sensitive_name(value)


def sensitive_rows(rows: pd.DataFrame, marks: Marks) -> BoolArray:
    """By their category or a coded column, whatever crime type they are counted in."""

    def where(column: str, chosen: list[str]) -> BoolArray:
        return rows[column].isin(chosen).to_numpy()

    categories = rows["category"].cat.categories
    found = where(
        "category", [name for name in categories if marks.get(name, sensitive_name(name))]
    )
    for column in (name for name in rows if name.startswith(CODED)):
        values, name = rows[column].cat.categories, column.removeprefix(CODED)
        found = found | where(column, [value for value in values if _says_so(name, value)])
    return found & ~where("category", [name for name, mark in marks.items() if not mark])
