"""Dates in forms that only a whole column can tell, spelt again in ordinary ones."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from crimeclock.incidents.values.cells import Text, each, mask

# .NET adds the writer's offset after the milliseconds, which are in UTC all the same.
_DOTNET = r"^\\?/?Date\((-?\d+)(?:[-+]\d{4})?\)\\?/?$"
_SIX_DIGITS = r"^(\d\d)(\d\d)(\d\d)$"
_YEAR_AND_MONTH = r"^(19|20)\d\d(0[1-9]|1[0-2])$"
_MINGUO_DIGITS = r"^([01]\d\d)([01]\d)([0-3]\d)(\s|$)"
_MINGUO = r"^(中華)?民國|^1[0-3]\d[-/.年]\d\d?[-/.月]\d"
_JAPANESE = r"^(令和|平成|R|H) ?(元|\d\d?)([年./])"
_YEAR_BEFORE = {"令和": 2018, "R": 2018, "平成": 1988, "H": 1988}
_TRIED = 50


def respelt(text: Text) -> Text:
    trial = text[:: max(1, len(text) // _TRIED)]

    def share(pattern: str) -> float:
        return float(mask(pc.match_substring_regex(trial, pattern)).sum()) / max(1, len(trial))

    if not share("|".join((_DOTNET, _SIX_DIGITS, _MINGUO_DIGITS, _MINGUO, _JAPANESE))):
        return text
    if share(_DOTNET):
        return pc.replace_substring_regex(text, _DOTNET, r"\1")
    if share(_JAPANESE) > 0.5:
        return pa.array([re.sub(_JAPANESE, _from_era, value) for value in each(text)], pa.string())
    if share(_SIX_DIGITS) > 0.8 > share(_YEAR_AND_MONTH):
        return pc.replace_substring_regex(text, _SIX_DIGITS, r"\1/\2/\3")
    if share(_MINGUO_DIGITS) > 0.8:
        return pc.replace_substring_regex(text, _MINGUO_DIGITS, r"\1/\2/\3\4")
    if share(_MINGUO) > 0.1:  # its years before 2011 have two digits
        bare = pc.replace_substring_regex(text, "^(中華)?民國 ?", "")
        return pc.replace_substring_regex(bare, r"^(\d\d\D)", r"0\1")
    return text


def _from_era(found: re.Match[str]) -> str:
    era, year, mark = found.groups()
    return f"{_YEAR_BEFORE[era] + (1 if year == '元' else int(year))}{mark}"


def with_year(text: Text, year: Text | str) -> Text:
    """Dates such as "Apr 5" or "04/05 14:30", with the year of another column."""
    return pc.binary_join_element_wise(text, year, " ")
