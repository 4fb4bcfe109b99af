"""What in the kept rows may bias a fit."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from crimeclock.arrays import BoolArray, IntArray
from crimeclock.days import Span
from crimeclock.incidents.checks.coverage import coverage_warnings, rows_by_day
from crimeclock.incidents.incidents import resolution_minutes
from crimeclock.incidents.reporting.account import Account
from crimeclock.incidents.reporting.questions import counted
from crimeclock.incidents.values.numbering import Labels

_ENOUGH_ROWS = 50
_NAMED_CATEGORIES = 5
_REPEATS_SOUGHT = 50_000  # rows


def check_losses(category: Labels | None, unplaced: BoolArray, account: Account) -> None:
    if (share := 1 - account.counted.mean()) >= 0.1:
        account.warn(f"{share:.0%} of the rows were left out, so rates will be too low.")
    if category is None or not (off_map := unplaced | ~account.counted).any():
        return
    rows = np.bincount(category.index)
    lost = np.bincount(category.index[off_map], minlength=len(rows))
    losers = np.flatnonzero((2 * lost > rows) & (lost >= 5))
    for code in losers[np.argsort(-lost[losers], kind="stable")][:_NAMED_CATEGORIES]:
        part = "all" if lost[code] == rows[code] else f"{lost[code]:,}"
        account.warn(
            f"The category {category.names[code].as_py()!r} has no place in {part} of its "
            f"{counted(rows[code])}, so maps will miss it. Places of sensitive offences are "
            "often withheld."
        )
    if len(losers) > _NAMED_CATEGORIES:
        account.warn(f"{len(losers) - _NAMED_CATEGORIES} more categories have few places.")


def check_heaping(times: pd.Series, account: Account) -> None:
    if times.empty:
        return
    minutes = np.bincount(times.to_numpy().astype(np.int64) // 60 % 1440, minlength=1440)
    shares = minutes / len(times)
    if resolution_minutes(times) == 60:
        account.note("Times are given to the hour, so fits use slots of one hour.")
    elif len(times) >= _ENOUGH_ROWS and (heaped := shares[::30].sum()) >= 0.15:
        top = int(np.argmax(minutes))
        account.warn(
            f"Times are heaped: {heaped:.0%} fall exactly on the hour or half hour, and the "
            f"commonest is {top // 60:02}:{top % 60:02} ({shares[top]:.1%}). Many are estimates, "
            "so do not read much into a single half hour."
        )
    usual = max(0.05, 3 * float(np.median(shares[::60])))
    if len(times) >= _ENOUGH_ROWS and (midnight := shares[:2].sum()) > usual:
        account.warn(
            f"{midnight:.0%} of the times are 00:00 or 00:01, which often stands for an unknown "
            "time. A peak at midnight may not be real."
        )


def check_spots(spots: IntArray, account: Account) -> None:
    """Real places have a long tail of ones that are seen once. Centres of areas have none."""
    counts = np.sort(np.bincount(spots))[::-1]
    places, once = len(counts), np.sum(counts == 1) / len(spots)
    if places < min(300, len(spots) / 20) or (places < min(600, len(spots) / 5) and once < 0.02):
        account.warn(
            f"The rows share only {counted(places, 'place')}, so they may be the centres of areas. "
            "Use cells no smaller than those areas."
        )
        return
    # Or only some rows were moved: then the busiest places stand far above all the others.
    drops = counts[:-1][:100] / counts[1:][:100]
    busy = int(np.argmax(drops[4:])) + 5 if len(drops) > 4 else 0
    share = counts[:busy].sum() / len(spots)
    if busy and drops[busy - 1] >= 3 and counts[busy - 1] >= 5 and share >= 0.25:
        account.warn(
            f"{share:.0%} of the rows share only {counted(busy, 'place')}, which may be the "
            "centres of areas. Hot spots there may not be real."
        )


def check_repeats(table: pd.DataFrame, spots: IntArray, account: Account) -> None:
    """Rows for each vehicle, victim or unit, with no id to tie them together."""
    head = table.iloc[:_REPEATS_SOUGHT] if len(table) > _REPEATS_SOUGHT else table
    if len(head) < _ENOUGH_ROWS or resolution_minutes(times := head["time"]) >= 60:
        return
    kinds = head["category"].array.codes.astype(np.int64)
    moments = pd.factorize(times.to_numpy().view(np.int64))[0] * len(head) + spots[: len(head)]
    events, incidents = (
        len(pd.unique(key * (kinds.max() + 1) + kinds))
        for key in (moments, head["incident"].to_numpy())
    )
    if (share := 1 - events / incidents) >= 0.15:
        account.warn(
            f"{share:.0%} of the incidents repeat another's time, place and category, and no id "
            "ties them together. If each row is a person, a vehicle or a unit, rates are too high. "
            "Choose the column of incident ids, if there is one (--column id=NAME)."
        )


def check_period(
    times: NDArray[np.datetime64], period: Span, account: Account, gaps: Iterable[Span] = ()
) -> None:
    counts = rows_by_day(times, period)
    if strays := len(times) - int(counts.sum()):
        account.warn(
            f"The period is {period[0]} to {period[1]}. Stray dates outside it ({counted(strays)}) "
            "are left out of fits, as they would stretch the period and lower every rate."
        )
    for warning in coverage_warnings(counts, period, gaps):
        account.warn(warning)
