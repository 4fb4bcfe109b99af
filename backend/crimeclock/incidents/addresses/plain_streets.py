"""The name of the street in one half of an address, or None where the other half bears on it."""

import re
from functools import lru_cache

from crimeclock.incidents.addresses import street_words as w
from crimeclock.incidents.addresses.names import has_street_word, place_name, spelt
from crimeclock.incidents.values.words import fold

_LONGEST = 90  # so that two halves are never cut short
_BLOCK = re.compile(r"^ *(?:- [0-9]+ )?B(?:lock|LOCK|LK) (?:of |OF )?")
_ORDINAL = re.compile(r"[0-9]{1,3}(?:ST|ND|RD|TH|st|nd|rd|th)")
_LETTERS = re.compile(r"[A-Za-zÀ-ÖØ-öø-įŁ-žЁА-яё]+")
_WITHIN_WORD = re.compile("[-.']")
_TELLING_WORD = re.compile(
    rf"{w.UNIT_WORD}|{w.FLOOR_WORD}|{w.NUMBER_SIGN.pattern}|{w.NUMBER_WORD}|number"
    r"|x+|and|at|con|esq|esquina|ecke|bis"
    r"|blk|block|of|on|in|near|outside|corner|intersection|not|unk|unknown"
    r"|.*(?:redacted|privacy|withheld|confidential).*"
)
_STAND_IN = "987600"  # for any house number from 100 up


@lru_cache(maxsize=65_536)
def alone(street: str) -> str | None:
    """If no word of it could be a number, a unit or a second street."""
    words, recase = street.split(), street.isupper() or street.islower()
    if not words or not _is_short(street) or not all(map(_is_plain, words)):
        return None
    first, last = fold(words[0]).strip("."), fold(words[-1]).strip(".")
    if w.NUMBERED_TYPE.fullmatch(first) or (len(last) == 1 and last not in "nsew"):
        return None
    return " ".join([spelt(word, recase) for word in words])


def after_house(rest: str) -> str | None:
    """After a number that shows its block. An unusual street is read once, with a stand-in."""
    if not _is_short(rest):
        return None
    if name := alone(_BLOCK.sub("", rest)):
        return name
    first = re.match(r"[^\W\d]+|\d", fold(rest))
    if not first or w.NUMBERED_TYPE.fullmatch(first[0]) or _STAND_IN[:4] in first.string:
        return None
    before, _, name = place_name(f"{_STAND_IN} {rest}").partition(" block of ")
    return name if before == _STAND_IN else None


def after_low_house(rest: str) -> str | None:
    """After a number below 100, which is a block only where it says so."""
    street, says_block = _BLOCK.subn("", rest)
    name = alone(street) if _is_short(rest) else None
    return f"0 block of {name}" if name and says_block else name


def before_house(street: str) -> str | None:
    """Not "Calle" or "Highway", whose number is their name."""
    name = alone(street.removesuffix(","))
    words = (word.strip(".") for word in fold(name or "").split())
    return None if w.ROUTE.fullmatch(" ".join(words)) else name


def before_and(street: str) -> str | None:
    """Not the "Lewis" of "Lewis and Clark Rd"."""
    return alone(street) if has_street_word(street) else None


def _is_short(text: str) -> bool:
    return len(text) <= _LONGEST and "\n" not in text


@lru_cache(maxsize=65_536)
def _is_plain(word: str) -> bool:
    return bool(_ORDINAL.fullmatch(word)) or all(
        _LETTERS.fullmatch(piece) and not _TELLING_WORD.fullmatch(fold(piece))
        for piece in _WITHIN_WORD.split(word.removesuffix("."))
    )
