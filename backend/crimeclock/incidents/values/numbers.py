"""Numbers from text, with either decimal mark. NaN stands for anything else."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.values.cells import Text, distinct, each, mask
from crimeclock.incidents.values.words import narrow

ROUNDED = r"^\d([.,]\d{1,7})?[eE]\+\d+$"  # what a spreadsheet makes of a long number

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_PADDING = "[ '’\u00a0\u202f\u2009=\"]"
_RESPELLINGS = (("[−–]", "-"), (",", "."), (r"^\((.*)\)$", r"-\1"), ("^(.*)-$", r"-\1"))
_ANGLE = re.compile(
    r"([NSEW]?)\s*(-?)(\d+(?:\.\d+)?)\s*[°ºd:\s]?\s*(?:(\d+(?:\.\d+)?)\s*['′’:\s]?\s*)??"
    r"(?:(\d+(?:\.\d+)?)\s*(?:[\"″”]|'')?\s*)??([NSEW]?)"
)


def is_rounded(text: Text) -> BoolArray:
    rounded = mask(pc.match_substring(text, "+"))
    rounded[rounded] = mask(pc.match_substring_regex(text.filter(rounded), ROUNDED))
    return rounded


def plain_numbers(text: Text) -> FloatArray:
    """A comma is a decimal mark."""
    try:
        numbers = pc.cast(pc.if_else(pc.equal(text, ""), None, text), pa.float64())
    except pa.ArrowInvalid:
        text = pc.replace_substring(text, ",", ".")
        sound = pc.match_substring_regex(text, _NUMBER)
        numbers = pc.cast(pc.if_else(sound, text, None), pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def coordinates(x: Text, y: Text) -> tuple[FloatArray, FloatArray]:
    """Both axes, since "491,015" has a decimal or a thousands mark as its partner does."""
    step = max(1, len(x) // 1000)
    grouping = _grouping_mark(pa.concat_arrays([x[::step], y[::step]]))
    return _axis(x, grouping), _axis(y, grouping)


def _grouping_mark(sample: Text) -> str | None:
    sample = sample.filter(pc.match_substring_regex(sample, "[1-9]"))
    for mark, decimal in (",.", ".,"):
        if not len(marked := sample.filter(pc.match_substring(sample, mark))):
            continue
        certain = rf"\d[{mark}]\d{{3}}[{mark}{decimal}]\d"
        # Among sound decimals, such numbers are damaged ones, and the mark is no rule.
        sound = mask(pc.match_substring_regex(marked, rf"^[^.,]*[{mark}](\d\d?|\d{{4,}})$")).mean()
        if mask(pc.match_substring_regex(marked, certain)).mean() > 0.2 and sound < 0.02:
            return mark
        possible = mask(pc.match_substring_regex(marked, rf"^-?\d{{1,3}}[{mark}]\d{{3}}$")).all()
        if possible and np.quantile(np.abs(plain_numbers(marked)), 0.75) > 180:
            return mark
    return None


def _axis(text: Text, grouping: str | None) -> FloatArray:
    if grouping:
        text = pc.replace_substring(text, grouping, "")
    numbers = plain_numbers(text)
    if (odd := np.isnan(numbers) & mask(pc.not_equal(text, ""))).any():
        values, index = distinct(text.filter(odd))
        if not mask(pc.string_is_ascii(values)).all():
            values = pa.array(map(narrow, each(values)), pa.string())
        for written, meant in _RESPELLINGS:
            values = pc.replace_substring_regex(values, written, meant)
        digits = pc.replace_substring_regex(values, _PADDING, "")
        grouped = pc.match_substring_regex(digits, r"^-?\d{1,3}(\.\d{3}){2,}$")
        found = plain_numbers(pc.if_else(grouped, pc.replace_substring(digits, ".", ""), digits))
        # "41 48 33" is an angle; "5 459 166" is a number.
        angles = mask(pc.match_substring_regex(values, r"\d.*[°º:NSEW]|^[NSEW].*\d|\d \d\d?\b"))
        found[angles] = [_angle(value) for value in each(values.filter(angles))]
        numbers[odd] = found[index]
    return numbers


def _angle(text: str) -> float:
    """Degrees from 41°48'33"N or 87.63 W."""
    if len(text) > 40 or not (found := _ANGLE.fullmatch(text)):
        return np.nan
    before, minus, degrees, minutes, seconds, after = found.groups()
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if minus or (before or after) in ("S", "W") else size
