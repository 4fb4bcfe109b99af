"""A from and a to time in one cell, such as "11:37-17:37"."""

import pyarrow.compute as pc

from crimeclock.incidents.values.cells import Text, mask

_HALF = r"(?: ?[ap]\.?m\.?)?"
_CLOCK = rf"\d\d?[:h]\d\d(?::\d\d)?{_HALF}"
_LOOSE = rf"(?:{_CLOCK}|(?:[01]?\d|2[0-4])(?:\.?[0-5]\d)?{_HALF})"
_UNIT = r"(?: ?(?:h|hs|hrs|hours|horas|uhr|時|时))?"
_FROM = r"(?:(?:from|between|de|entre|von|van) )?"
_TO = r"\s*(?:-|–|—|~|/|to|and|a|à|y|bis|tot|至)\s*"
_MOMENT = rf"\w+[-/. ]\w+[-/., ]+\d+[ T,]+{_CLOCK}(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)?"
_MOMENTS = rf"(?i)^{_FROM}(?P<start>{_MOMENT}){_TO}(?P<end>{_MOMENT})$"
_CLOCKS = rf"(?i)^{_FROM}(?P<start>(?:.*[ T_])?{_CLOCK}){_UNIT}{_TO}(?P<end>{_CLOCK}){_UNIT}$"
_NUMBERS = rf"(?i)^{_FROM}(?P<start>{_LOOSE}){_UNIT}{_TO}(?P<end>{_LOOSE}){_UNIT}$"
_HINT = r"\d[:h]\d\d.*[^\d:]\d\d?[:h]\d\d|^\D*[\d.:]+[^\d.:]\D*[\d.:]+\D*$"  # quick to rule out
_OFFSET = r"\d ?-(0\d|1[0-2]):?[03]0$|:\d\d-(0\d|1[0-2])$"
_MOST_OFFSETS = 4
_TRIED = 200


def split_ranges(text: Text, of_clocks: bool) -> tuple[Text, Text] | None:
    """The from and the to times, or None if there are no ranges. Other cells have no to time.

    "14-16" and "1400-1600" count only in a column that is known to be `of_clocks`.
    """
    trial = text[:: max(1, len(text) // _TRIED)]
    if not pc.any(pc.match_substring_regex(trial, _HINT)).as_py():
        return None
    forms = [_MOMENTS, _CLOCKS, _NUMBERS] if of_clocks else [_MOMENTS, _CLOCKS]
    forms = [form for form in forms if _are_ranges(trial, form)]
    if not forms:
        return None
    start, end = text, pc.utf8_slice_codeunits(text, 0, 0)
    for form in reversed(forms):
        found = pc.extract_regex(text, form)
        start = pc.if_else(found.is_valid(), found.field("start"), start)
        end = pc.if_else(found.is_valid(), found.field("end"), end)
    return _with_half(start, end), end


def _are_ranges(trial: Text, form: str) -> bool:
    """False for "14:30-05:00" where a few such endings, all possible offsets, make the column."""
    if not (matching := mask(pc.match_substring_regex(trial, form))).any():
        return False
    if form == _NUMBERS and mask(pc.match_substring_regex(trial, r"^\d\d?-[3-5]\d$")).any():
        return False  # hours and minutes, as in 14-30
    values = trial.filter(matching)
    ends = pc.extract_regex(values, form).field("end").unique()
    offsets = mask(pc.match_substring_regex(values, _OFFSET)).all() and len(ends) <= _MOST_OFFSETS
    return form == _MOMENTS or not offsets


def _with_half(start: Text, end: Text) -> Text:
    """In "9:00-11:00 PM" both are PM, but in "11:00-1:00 PM" the first is AM."""
    bare = r"(?i)(?:^|\s)(?P<hour>\d\d?)(?:[:.]\d\d)*$"
    halved = r"(?i)^(?P<hour>\d\d?)(?:[:.]\d\d)* ?(?P<half>[ap])\.?m\.?$"
    first, second = pc.extract_regex(start, bare), pc.extract_regex(end, halved)
    rows = pc.and_(first.is_valid(), second.is_valid())
    if not pc.any(rows).as_py():
        return start
    hours = [
        pc.if_else(rows, part.field("hour"), "0").cast("int8").to_numpy()
        for part in (first, second)
    ]
    evening = mask(pc.equal(pc.ascii_lower(second.field("half")), "p").fill_null(False))
    evening = (evening ^ (hours[0] % 12 > hours[1] % 12)) | (hours[0] > 12)
    marked = pc.binary_join_element_wise(start, pc.if_else(evening, "PM", "AM"), " ")
    return pc.if_else(rows, marked, start)
