"""Where each number sits in a timestamp, found from its shape, such as "99/99/9999 9:99 PM"."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from crimeclock.incidents.values.calendar_words import month_number, says_nothing

NO_HALF, AM, PM = 0, 1, 2
MINGUO = 1911  # Taiwan counts its years from 1912

_LONGEST = 80
_HALVES = {
    AM: re.compile(r"(?<![^\W\d])a\.?\s?m\b\.?|(?<=9)\s?a$|午前|上午|오전|π\.?μ\.?", re.I),
    PM: re.compile(r"(?<![^\W\d])p\.?\s?m\b\.?|(?<=9)\s?p$|午後|下午|오후|μ\.?μ\.?", re.I),
}
_ASIDE = re.compile(r"\((?!UTC|GMT)[^9]*\)|\[.*\]")
_CLOCK = re.compile(
    r"(?<!9)(?<![a-z]{3})(?P<hour>99?)\s?[:：h時时点시]\s?(?P<minute>99?)(?!9)"
    r"(?:\s?[:：m分분]\s?(?P<second>99?)(?:[.,:]9+)?[s秒초]?|min|[m分분])?",
    re.I,
)
_OFFSET = r"\s*(?:UTC|GMT)?\s*(?P<sign>[-+])(?P<offset_hour>99?)(?::?(?P<offset_minute>99))?(?!9)"
_OFFSET_AFTER_CLOCK = re.compile(_OFFSET)
_CLOCK_WITHOUT_COLON = re.compile(
    r"(?<!\S)(?P<hour>99?)(?:\.?(?P<minute>99)(?:\.?(?P<second>99)(?:[.,]9+)?)?)?"
    rf"(?:{_OFFSET})?\s*$"
)
_WORD = re.compile(r"[^\W\d_]+")
_NUMBER = re.compile("9+")
_UTC_WORDS = ("z", "utc", "gmt")
_LOCAL_ZONE = re.compile(r"[A-Z]{2,3}T|MES?Z|MSK")


@dataclass
class Pattern:
    """Spans count characters. Where the order is open, `day` is the date's first number."""

    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    month: int = 0  # where it is given by name
    years_before: int = 0  # the first of its calendar
    open_order: bool = False
    half: int = NO_HALF
    sign: int = 0  # of the offset from UTC; 0 where none is marked


def half_of_day(text: str) -> int:
    return next((half for half, marks in _HALVES.items() if marks.search(text)), NO_HALF)


@lru_cache(maxsize=4096)
def pattern_of(shape: str, clock_expected: bool) -> Pattern | None:
    """None unless the shape is a date, a time of day or both. A bare number is neither."""
    if len(shape) > _LONGEST or "9" not in shape or re.fullmatch(r"9+([.,]9+)?", shape):
        return None
    pattern = Pattern(half=half_of_day(shape))
    for unneeded in (*_HALVES.values(), _ASIDE):
        shape = unneeded.sub(lambda found: " " * len(found[0]), shape)
    shape = shape.replace("_", " ")
    if clock := _CLOCK.search(shape):
        shape = _take(clock, pattern)
        if offset := _OFFSET_AFTER_CLOCK.match(shape, clock.end()):
            shape = _take(offset, pattern)
    rest = _take_words(shape, pattern)
    if rest is None:
        return None
    if not clock:
        bare = _CLOCK_WITHOUT_COLON.search(rest)
        alone = bare and not rest[: bare.start()].strip() and not pattern.month
        if not (alone and clock_expected) and _take_date(rest, pattern):
            return pattern
        if not bare or (alone and not clock_expected and not pattern.half):
            return None
        rest = _take(bare, pattern)
    return pattern if "9" not in rest or _take_date(rest, pattern) else None


def _blank(shape: str, start: int, end: int) -> str:
    return shape[:start] + " " * (end - start) + shape[end:]


def _take(found: re.Match[str], pattern: Pattern) -> str:
    for name, text in found.groupdict().items():
        if name == "sign" and text:
            pattern.sign = 1 if text == "+" else -1
        elif text:
            pattern.spans[name] = found.span(name)
    return _blank(found.string, *found.span())


def _take_words(shape: str, pattern: Pattern) -> str | None:
    for found in _WORD.finditer(shape):
        word = found[0]
        if month := month_number(word):
            pattern.month = month  # the last wins: in "mar. 5 févr." the first is Tuesday
        elif word.lower() in _UTC_WORDS:
            pattern.sign = pattern.sign or 1
        elif not (says_nothing(word) or _LOCAL_ZONE.fullmatch(word)):
            return None
        shape = _blank(shape, *found.span())
    return shape


def _take_date(shape: str, pattern: Pattern) -> bool:
    spans = [found.span() for found in _NUMBER.finditer(shape)]
    widths = "".join(str(min(end - start, 9)) for start, end in spans).replace("1", "2")
    if widths == "8":
        start = spans[0][0]
        spans, widths = [(start, start + 4), (start + 4, start + 6), (start + 6, start + 8)], "422"
    elif widths == "6" and "hour" in pattern.spans:
        start = spans[0][0]
        spans, widths = [(start + at, start + at + 2) for at in (0, 2, 4)], "222"
    if widths == "322" and not pattern.month:
        pattern.years_before, widths = MINGUO, "422"
    if pattern.month:
        names = {"22": "day year", "24": "day year", "42": "year day"}.get(widths)
    else:
        names = {"422": "year month day", "224": "day month year", "222": "day month year"}.get(
            widths
        )
    if names:
        pattern.spans.update(zip(names.split(), spans, strict=True))
        pattern.open_order = widths in ("224", "222")
    return names is not None
