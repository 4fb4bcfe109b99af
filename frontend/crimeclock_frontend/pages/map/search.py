"""Finding a place by its name, however that is spelt."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from crimeclock.city.districts import District
from crimeclock.city.streets import Streets
from crimeclock.incidents.values.words import fold
from crimeclock.results.fit import Fit
from crimeclock.study.naming import cell_names, named_points

SHOWN = 7

_ALIKE = (
    "st street saint|ave av avenue|blvd bl boulevard|rd road|dr drive|ln lane|ct court|pl place|"
    "ter tr terrace|way wy|hwy hy highway|pkwy parkway|fwy freeway|expy expressway|sq square|"
    "plz pz plaza|cir cr circle|aly al alley|mt mount|ft fort|jr junior|n north|s south|e east|"
    "w west|ne northeast|nw northwest|se southeast|sw southwest"
)
_SPELLINGS = {word: group for group in _ALIKE.split("|") for word in group.split()}
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth",
    "fourteenth",
    "fifteenth",
    "sixteenth",
    "seventeenth",
    "eighteenth",
    "nineteenth",
]
_TENS = {"twent": 20, "thirt": 30, "fort": 40, "fift": 50, "sixt": 60, "sevent": 70, "eight": 80}
_SPELT_OUT = re.compile(
    rf"\b(?:({'|'.join(_TENS)})y[ -]?)?({'|'.join(_ORDINALS)})\b|\b({'|'.join(_TENS)})ieth\b"
)
_JOINING = {"and", "at", "of", "the", "between", "off", "around", "block", "corner"}


class Entry(NamedTuple):
    name: str
    note: str
    go: dict[str, Any]  # what the page then chooses, and where it looks
    also: str = ""  # another name for it
    streets: str = ""  # all that meet there


class Index:
    """Districts, landmarks and streets, and then the places on them, the busiest first."""

    def __init__(self, fit: Fit, districts: Sequence[District], streets: Streets | None) -> None:
        self._cells = fit.study.grid.size
        self._entries = list(_entries(fit, districts, streets))
        names = [
            [_words(name) for name in (one.name, f"{one.also} {one.streets}")]
            for one in self._entries
        ]
        # Words are also run together, for "O Farrell" and "Unitednations".
        self._texts = [
            f" {' '.join(map(_spellings, dict.fromkeys(own + also)))} {''.join(own)} "
            for own, also in names
        ]
        self._sizes = [
            len(own) if one.note else 99 for one, (own, _) in zip(self._entries, names, strict=True)
        ]

    def __len__(self) -> int:
        return len(self._entries)

    def find(self, text: str) -> dict[str, Any]:
        asked = _words(text[:200])
        found = set(range(len(self))) if asked else set()
        for word in asked:
            found = {at for at in found if f" {word}" in self._texts[at]}
        if len(asked) > 1 and not found:
            whole = f" {''.join(asked)}"
            found = {at for at, each in enumerate(self._texts) if whole in each}

        wants_corner = bool(re.search(r"[&/@]| and | at ", text.lower()))

        def rank(at: int) -> tuple[int, bool, int, int]:
            # "16" means 16th Street sooner than the 1600 block.
            whole_words = sum(f" {word} " in self._texts[at] for word in asked)
            no_corner = wants_corner and " & " not in self._entries[at].name
            return -whole_words, no_corner, self._sizes[at], at

        best = [self._entries[at] for at in sorted(found, key=rank)[:SHOWN]]
        shown = [
            {"name": one.name, "note": one.note or _why_found(one, asked), **one.go} for one in best
        ]
        cell = re.fullmatch(r"(?:cell |square )?(\d{1,6})", text.strip().lower())
        if cell and (number := int(cell[1])) < self._cells:
            shown.append({"name": f"Square {number}", "note": "", "view": {"cell": number}})
        return {"found": shown, "more": len(found) - len(best)}


def _why_found(entry: Entry, asked: list[str]) -> str:
    """Its other name, where its own does not show why it was found."""
    own = f" {' '.join(map(_spellings, _words(entry.name)))}"
    return "" if all(f" {word}" in own for word in asked) else entry.also


def _entries(fit: Fit, districts: Sequence[District], streets: Streets | None) -> Iterator[Entry]:
    study, shares = fit.study, fit.study.blocks
    for district in districts:
        yield Entry(district.name, "district", {"view": {"district": district.name}})
    for mark in fit.spec.landmarks:
        yield Entry(mark.name, "landmark", {"bounds": [mark.lon, mark.lat] * 2})
    by_cell = fit.compact_rate.sum(axis=(1, 2)) * study.grid.area
    if shares and shares.hold_many:
        blocks, expected = shares.blocks, shares.by_block().of(shares.expected(by_cell))
        by_street = np.bincount(blocks.on[:, 1], expected[blocks.on[:, 0]], len(blocks.streets))
        for at in np.argsort(-by_street, kind="stable")[: np.count_nonzero(by_street)]:
            yield Entry(
                blocks.streets[at], "whole street", {"view": {"street": blocks.streets[at]}}
            )
        meeting = [""] * len(blocks)
        for block, street in blocks.on.tolist():
            meeting[block] += f" {blocks.streets[street]}"
        for at in np.argsort(-expected, kind="stable")[: np.count_nonzero(expected)]:
            name = blocks.names[at]
            yield Entry(name, "", {"view": {"block": name}}, blocks.recorded_as[at], meeting[at])
        return
    for name, line in zip(streets.names, streets.lines, strict=True) if streets else ():
        if name:
            yield Entry(name, "street", {"bounds": line.bounds})
    names, named = cell_names(study, districts, streets), named_points(study, streets)
    others: dict[int, list[str]] = {}
    for place in study.gazetteer.places:
        others.setdefault(place.cell, []).append(place.name)
    for cell in np.argsort(-by_cell, kind="stable").tolist():
        if cell in named:  # a bearing from a place is no help beside the place itself
            also = ", ".join(name for name in others.get(cell, ()) if name not in names[cell])
            yield Entry(names[cell], "", {"view": {"cell": cell}}, also)


def _words(text: str) -> list[str]:
    text = _SPELT_OUT.sub(_in_figures, re.sub("['’]", "", fold(text)))
    words = [re.sub(r"^0+(?=\d)", "", word) for word in re.findall(r"[^\W_]+", text)]
    return [word for word in words if word not in _JOINING] or words


def _in_figures(found: re.Match[str]) -> str:
    units = _ORDINALS.index(found[2]) + 1 if found[2] else 0
    return _ordinal(_TENS.get(found[1] or found[3], 0) + units)


def _ordinal(number: int) -> str:
    endings = {} if number // 10 % 10 == 1 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


@cache
def _spellings(word: str) -> str:
    """All the ways to write it, so that the start of any is found."""
    if found := re.fullmatch(r"(\d{1,3})(?:st|nd|rd|th)?", word):
        number = int(found[1])
        return " ".join([found[1], _ordinal(number), *_ORDINALS[number - 1 : number]])
    return _SPELLINGS.get(word, word)
