"""An address as the name of a place: a crossing, a hundred block or a street.

A number survives only where it is plainly part of a street's name. One other becomes the hundred
block, and the rest are dropped, so an unknown style of address loses detail and leaks nothing.
"""

import re
from functools import lru_cache

from crimeclock.incidents.addresses import street_words as w
from crimeclock.incidents.values.calendar_words import month_number
from crimeclock.incidents.values.words import fold, narrow

_LONGEST = 200
_BETWEEN_WORDS = re.compile(r"[\s,/&\\]+")
_DIGIT = re.compile(r"\d")
_ORDINAL = re.compile(r"0*(\d{1,3}(?:st|nd|rd|th))", re.IGNORECASE)
_WORD = re.compile(r"[\w'’.-]+")
_IN_CAPITALS = re.compile(r"(?i)[ns][ew]|[nsew]b|us|sr|fm|i{2,3}|mlk|.*\d.*")
_WITHHELD = re.compile(
    r"(?i)redacted|privacy|withheld|confidential|nk_loc|^(unk|unknown|not available|no location)\b"
)
_CUT_WORD = re.compile(
    rf"(?i)[#(]|c/o|redacted|privacy|withheld|confidential|nk_loc|^(?:unk|not?$)"
    rf"|\b{w.UNIT_WORD}(?:\b|\d)|{w.FLOOR_WORD}\b"
)
_MARKUP = re.compile("[<>=]")
_NEARNESS = re.compile(r"(?i)^(on or near|near|in front of|outside|(corner|intersection) of)\b\s*")
_CROSSING = re.compile(
    r"\s+[/&]\s+|\s*\\\s*|\s+@\s*|(?<=\w{2})\s*[/&]\s*(?=[^\W\d]|\d+[a-zA-Z]{2})"
)
_CROSSING_WORD = re.compile(r"(?i)\s+(?:and|at|x|con|esq\.?|esquina|ecke)\s+")
_HOUSE = re.compile(
    r"(?i)(?P<number>\d{1,6}x{0,3}|x{1,4}(?=\s+bl)|unit(?=\s+bl))[a-z]?"
    r"(?:\s*[-–]\s*(?P<until>\d+)[a-z]?)?(?:\s+(?:bis|ter|1/2|½)(?=,?\s+\w+\s))?"
    r"(?P<block>[\s-]*(?:block|blk)\b\.?(?:\s+of\b)?)?[\s,]+(?:-\s+)?(?=\S)"
)
_EAST_ASIAN_NUMBER = re.compile(
    r"\d+(?!\d|丁目|条|段|번?길|가|로)|[〇一二三四五六七八九十百千]+(?=番[地\d〇一二三四五六七八九十]|[号號])"
)


def place_name(address: str, cross_street: str = "") -> str:
    """Such as "Mission St & 16th St" or "800 block of Bryant St". Empty if it names nothing."""
    parts = _streets(address) + _streets(cross_street)
    names = list(dict.fromkeys(name for _, name in parts if name))[:2]
    if len(names) == 1:
        block = next(block for block, name in parts if name)
        return names[0] if block is None else f"{block} block of {names[0]}"
    return crossing(*names) if names else ""


def crossing(one: str, other: str) -> str:
    """In one order whichever the file has: a named street before a numbered one."""
    swap = (bool(_DIGIT.search(one)), one) > (bool(_DIGIT.search(other)), other)
    return f"{other} & {one}" if swap else f"{one} & {other}"


def streets_of(place: str) -> tuple[str, ...]:
    """The streets in a name that `place_name` gave: two for a crossing."""
    return tuple(filter(None, re.sub(r"^\d+ block of ", "", place).split(" & ")))


def is_address(text: str) -> bool:
    """Whether it reads as a street, with more to it than a word such as STREET."""
    if w.EAST_ASIAN.search(text):
        return bool(w.EAST_ASIAN_STREET.search(text))
    folded = text[:_LONGEST].lower() if text.isascii() else fold(text[:_LONGEST])
    words = [word.strip(".") for word in _BETWEEN_WORDS.split(folded)]
    if not 0 < len(words) <= 14:
        return False
    if len(words) == 1:
        return len(words[0]) > 8 and bool(w.STREET_WORD.fullmatch(words[0]))
    house = _HOUSE.match(text)
    return bool(house and house["block"]) or any(map(_is_street_word, reversed(words)))


@lru_cache(maxsize=4096)
def _is_street_word(word: str) -> bool:
    return bool(w.STREET_WORD.fullmatch(word))


def discreet_place(name: str) -> str:
    """A name that is meant to be clean already, left as it is unless it has a number to lose."""
    if w.SPELT_NUMBER.search(name):
        return place_name(name)
    if not (_DIGIT.search(name) and (is_address(name) or _HOUSE.match(name))):
        return name
    clean = place_name(name)
    return name if set(re.findall(r"\d+", name)) <= set(re.findall(r"\d+", clean)) else clean


def without_addresses(text: str) -> str:
    """Any text, less the numbers of the addresses in it."""
    text = w.SPELT_NUMBER.sub("… ", text)
    if text.isdigit() or not _DIGIT.search(text):
        return text
    found = w.ADDRESS_IN_TEXT.search(text) or w.EAST_ASIAN_STREET.search(text)
    return without_numbers(text) if found else text


def without_numbers(text: str) -> str:
    return re.sub(r"\d+", "…", w.SPELT_NUMBER.sub("… ", text))


@lru_cache(maxsize=65_536)
def _streets(text: str) -> tuple[tuple[int | None, str], ...]:
    return tuple(map(_street, _parts(text))) if text else ()


def _parts(text: str) -> list[str]:
    whole = " ".join(narrow(text[:_LONGEST]).replace("\0", "").replace("\n", ", ").split())
    text = _NEARNESS.sub("", whole)
    if text != whole or any(map(_may_be_cut, text.split())):
        if _WITHHELD.search(whole):
            return []
        text = re.sub(w.UNIT, ",", re.sub(r"\([^()]*\d[^()]*\)", ",", text))
    if _MARKUP.search(text):  # which has slashes and ampersands of its own
        return [text]
    if len(parts := _CROSSING.split(text)) > 1:
        return parts
    # "Lewis and Clark Rd" is one street.
    left, *others = _CROSSING_WORD.split(text)
    return [left, *others] if others and has_street_word(left) else [text]


def has_street_word(text: str) -> bool:
    return any(map(_is_street_word, _folded(text.split())))


@lru_cache(maxsize=65_536)
def _may_be_cut(word: str) -> bool:
    """False for most words, which spares their address the slow search for units."""
    return not word.isdigit() and bool(_CUT_WORD.search(word))


@lru_cache(maxsize=65_536)
def _street(part: str) -> tuple[int | None, str]:
    """The hundred block, where one is known, and the street's name."""
    pieces = [piece for piece in map(str.strip, part.split(",")) if piece]
    if len(pieces) > 1:  # a building may come before the street, and a town after it
        worded = [at for at, piece in enumerate(pieces) if re.search(r"[^\W\d]{2}", piece)] or [0]
        at = next((at for at in worded if is_address(pieces[at])), worded[0])
        near = range(max(at - 1, 0), min(at + 2, len(pieces)))
        pieces = [pieces[n] for n in near if n == at or re.fullmatch(r"\d{1,4}\w?", pieces[n])]
    text = w.SPELT_NUMBER.sub("", " ".join(pieces)).strip()
    if w.EAST_ASIAN.search(text):
        named = (piece.strip(" -") for piece in _EAST_ASIAN_NUMBER.split(text))
        return None, next(filter(w.EAST_ASIAN.search, named), "")
    house = _HOUSE.match(text)
    if house and (house["block"] or not _numbers_a_street(_folded(text.split()), 0, False)):
        return _block(house), _name(text[house.end() :], True)[1]
    return _name(text, False)


def _block(house: re.Match[str]) -> int | None:
    written = house["number"].lower()
    hundred = int(written.replace("unit", "0").replace("x", "0")) // 100 * 100
    if house["until"] and not house["block"] and int(house["until"]) // 100 * 100 != hundred:
        return None  # a unit and a house, or a number as Queens has them
    return hundred if hundred or house["block"] or "x" in written else None


@lru_cache(maxsize=65_536)
def _name(text: str, after_house: bool) -> tuple[int | None, str]:
    """The words up to the first number that is no part of them, which may give a block."""
    text = re.sub(r"(?<=[^\W\d]{3})\.?(?=\d)|(?<=\d)(?=[^\W\d]{4})", " ", text)
    words, kept, block = text.split(), [], None
    folded = _folded(words)
    for at, word in enumerate(words):
        if not _DIGIT.search(word) or _is_part_of_name(folded, at, after_house):
            kept.append(word)
        elif kept and _street_follows(folded, at):  # as in "Rear of 317 Oak St"
            return _street(" ".join(words[at:]))
        elif kept and not w.NUMBER_SIGN.fullmatch(fold(" ".join(kept)).strip(".:")):
            number = re.fullmatch(r"(\d{3,4})[a-z]?", folded[at])
            block = int(number[1]) // 100 * 100 if number and not after_house else None
            break
        else:
            kept.clear()
    while len(kept) > 1 and _is_left_over(_folded(kept)):
        kept.pop()
    if not any(letter.isalnum() for letter in "".join(kept)):
        return None, ""
    recase = text.isupper() or text.islower()
    return block or None, " ".join(spelt(word, recase) for word in kept)


def _folded(words: list[str]) -> list[str]:
    return [fold(word).strip(".:") for word in words]


def _street_follows(words: list[str], at: int) -> bool:
    before, after = (any(map(_is_street_word, some)) for some in (words[:at], words[at + 2 :]))
    return after and not before and words[at].isdecimal()


def _is_left_over(words: list[str]) -> bool:
    """The last word is a sign for the number that went, or a unit's letter after "Main St"."""
    last = words[-1]
    is_letter = (
        len(last) == 1 and last.isalpha() and len(words) > 2 and not w.DIRECTION.fullmatch(last)
    )
    named = is_letter and w.TYPE_AFTER.fullmatch(words[-2]) and not w.DIRECTION.fullmatch(words[-3])
    return bool(named or w.NUMBER_SIGN.fullmatch(last))


def _is_part_of_name(words: list[str], at: int, after_house: bool) -> bool:
    word, before, after = words[at], words[:at], words[at + 1 :]
    if _ORDINAL.fullmatch(word) or _numbers_a_street(words, at, after_house):
        return True
    if re.fullmatch(r"\d{1,3}[a-z]?", word) and w.ROUTE.fullmatch(" ".join(before)):
        return True  # Highway 101, Calle 10
    if re.fullmatch(r"(i|ih|us|sr|fm|[abm])-?\d{1,4}", word) and not before:
        return all(w.DIRECTION.fullmatch(x) or w.TYPE_AFTER.fullmatch(x) for x in after)  # I-80
    if after_house and word.endswith("0") and len(before) == len(after) == 1:
        return all(map(w.DIRECTION.fullmatch, before + after))  # 450 S 300 E, on a grid
    month = [x for x in after[:2] if x not in ("de", "di", "of")][:1]
    is_day = bool(before) and word.isdecimal() and int(word) <= 31
    return is_day and any(len(x) > 2 and month_number(x) for x in month)  # Avenida 9 de Julio


def _numbers_a_street(words: list[str], at: int, after_house: bool) -> bool:
    """As in "W 42 St". But "12 Court St" and "123 Avenue N" are houses."""
    kind, *rest = words[at + 1 :] or [""]
    if not (re.fullmatch(r"\d{1,3}[a-z]?", words[at]) and w.NUMBERED_TYPE.fullmatch(kind)):
        return False
    if rest and len(rest[0]) == 1 and kind.startswith("av") and not after_house and not at:
        return False
    return len(rest) < 2 and all(map(w.DIRECTION.fullmatch, rest))


@lru_cache(maxsize=65_536)
def spelt(word: str, recase: bool) -> str:
    if ordinal := _ORDINAL.fullmatch(word):
        return ordinal[1].lower()
    if not recase or not _WORD.fullmatch(word):
        return word
    if _IN_CAPITALS.fullmatch(word):
        return word.upper()
    titled = word.title()
    if titled.startswith("Mc") and len(titled) > 3:
        return f"Mc{titled[2:].title()}"
    return f"{titled[:-1]}s" if titled.endswith(("'S", "’S")) else titled
