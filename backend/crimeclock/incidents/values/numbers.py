"""Numbers from text, with either decimal mark. NaN stands for anything else."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.incidents.values.cells import Text, distinct, each, mask
from crimeclock.incidents.values.letters import holds
from crimeclock.incidents.values.words import narrow

ROUNDED = r"^\d([.,]\d{1,7})?[eE]\+\d+$"  # what a spreadsheet makes of a long number

_NUMBER = r"^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$"
_PLAIN_START = re.compile(r"[-+]?\d*\.?\d*")
_PADDING = "[ '’\u00a0\u202f\u2009=\"]"
_RESPELLINGS = (("[−–]", "-"), (",", "."), (r"^\((.*)\)$", r"-\1"), ("^(.*)-$", r"-\1"))
_ANGLE = re.compile(
    r"([NSEW]?)\s*(-?)(\d+(?:\.\d+)?)\s*[°ºd*:\s]?\s*(?:(\d+(?:\.\d+)?)\s*['′’:\s]?\s*)??"
    r"(?:(\d+(?:\.\d+)?)\s*(?:[\"″”]|'')?\s*)??([NSEW]?)"
)


def is_rounded(text: Text) -> BoolArray:
    if not holds(text, "+"):
        return np.zeros(len(text), bool)
    rounded = mask(pc.match_substring(text, "+"))
    rounded[rounded] = mask(pc.match_substring_regex(text.filter(rounded), ROUNDED))
    return rounded


def plain_numbers(text: Text) -> FloatArray:
    """A comma is a decimal mark."""
    # A cast that fails is slow, as it words an error for each value. So a few are tried first.
    if all(map(_PLAIN_START.fullmatch, text[:4].to_pylist())):
        with suppress(pa.ArrowInvalid):
            return _cast(text, pc.binary_length(text).to_numpy() > 0)
    sound = mask(pc.match_substring_regex(text, _NUMBER))
    if not sound.any():
        return np.full(len(text), np.nan)
    return _cast(pc.replace_substring(text, ",", "."), sound)


def _cast(text: Text, rows: BoolArray) -> FloatArray:
    numbers = np.full(len(text), np.nan)
    numbers[rows] = (text if rows.all() else text.filter(rows)).cast(pa.float64()).to_numpy()
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def coordinates(x: Text, y: Text) -> tuple[FloatArray, FloatArray]:
    """Both axes, since "491,015" has a decimal or a thousands mark as its partner does."""
    step = max(1, len(x) // 1000)
    grouping = _grouping_mark(pa.concat_arrays([x[::step], y[::step]]))
    return _axis(x, grouping), _axis(y, grouping)


def _grouping_mark(sample: Text) -> str | None:
    sample = sample.filter(pc.match_substring_regex(sample, "[1-9]"))
    for mark, decimal in (",.", ".,"):
        if not holds(sample, mark):
            continue
        marked = sample.filter(pc.match_substring(sample, mark))
        certain = rf"\d[{mark}]\d{{3}}[{mark}{decimal}]\d"
        if mask(pc.match_substring_regex(marked, certain)).mean() > 0.2:
            # Among sound decimals, such numbers are damaged ones, and the mark is no rule.
            sound = rf"^[^.,]*[{mark}](\d\d?|\d{{4,}})$"
            if mask(pc.match_substring_regex(marked, sound)).mean() < 0.02:
                return mark
        possible = mask(pc.match_substring_regex(marked, rf"^-?\d{{1,3}}[{mark}]\d{{3}}$")).all()
        if possible and np.quantile(np.abs(plain_numbers(marked)), 0.75) > 180:
            return mark
    return None


def _axis(text: Text, grouping: str | None) -> FloatArray:
    if grouping:
        text = pc.replace_substring(text, grouping, "")
    numbers = plain_numbers(text)
    if (odd := np.isnan(numbers) & (pc.binary_length(text).to_numpy() > 0)).any():
        values, index = distinct(text.filter(odd))
        if not mask(pc.string_is_ascii(values)).all():
            values = pa.array(map(narrow, each(values)), pa.string())
        for written, meant in _RESPELLINGS:
            values = pc.replace_substring_regex(values, written, meant)
        digits = pc.replace_substring_regex(values, _PADDING, "")
        grouped = pc.match_substring_regex(digits, r"^-?\d{1,3}(\.\d{3}){2,}$")
        found = plain_numbers(pc.if_else(grouped, pc.replace_substring(digits, ".", ""), digits))
        # "41 48 33" is an angle; "5 459 166" is a number.
        angles = mask(pc.match_substring_regex(values, r"\d.*[°º*:NSEW]|^[NSEW].*\d|\d \d\d?\b"))
        found[angles] = [_angle(value) for value in each(values.filter(angles))]
        numbers[odd] = found[index]
    return numbers


def _angle(text: str) -> float:
    """Degrees from 41°48'33"N or 87.63 W."""
    if len(text) > 40 or not (found := _ANGLE.fullmatch(text)):
        return np.nan
    before, minus, degrees, minutes, seconds, after = found.groups()
    if seconds and seconds.isdigit():  # 360 is 36.0
        seconds = f"{seconds[:2]}.{seconds[2:]}"
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if minus or (before or after) in ("S", "W") else size
