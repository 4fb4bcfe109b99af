"""The Explore page's close look at one crime type, and its notes on the data's quality."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from dash import html

from crimeclock.days import WEEKDAY_NAMES, covered_days
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.incidents.joining.reports import lost
from crimeclock_frontend import figures
from crimeclock_frontend.figures.tally import CrimeTypes, Tally, one_tally
from crimeclock_frontend.figures.text import number
from crimeclock_frontend.pages.parts import chart, stats
from crimeclock_frontend.shell.components import card, columns, count_link, notice
from crimeclock_frontend.shell.wording import for_page

_CHARTS: dict[str, Callable[..., Any]] = {
    "data-clock": figures.data_clock,
    "weekday-counts": figures.weekday_counts,
    "weekly-counts": figures.weekly_counts,
    "minute-counts": figures.minute_counts,
}
_OF_HOURS = ("data-clock", "minute-counts")


def close_up(
    incidents: Incidents,
    crime_type: CrimeTypes,
    weekdays: Sequence[int],
    cases: str,
    theme: str,
    private: bool,
) -> tuple[Any, Any, Any]:
    """The key figures, the data clock, and the row of charts under them. `cases` lists them all."""
    tally = one_tally(incidents, crime_type)
    if not tally.by_weekday.any():
        raise InputError(
            f"{incidents.name} has no incident of {tally.name}. Choose "
            "another crime type, or remove a filter."
        )
    charts = {
        name: chart(build(incidents, crime_type, theme=theme), name, cases=cases, private=private)
        for name, build in _CHARTS.items()
        if tally.has_hours or name not in _OF_HOURS
    }
    clock = charts.pop("data-clock" if tally.has_hours else "weekday-counts")
    return _key_figures(tally, incidents, weekdays, cases), clock, columns(*charts.values())


def _key_figures(
    tally: Tally, incidents: Incidents, weekdays: Sequence[int], cases: str
) -> html.Div:
    covered = np.flatnonzero(covered_days(incidents.period, incidents.gaps))
    days = np.isin((incidents.period[0].weekday() + covered) % 7, weekdays or range(7)).sum()
    total, by_hour = len(incidents), tally.counts.sum(axis=1)
    of_hours = (
        (tally.hours.labels[by_hour.argmax()], "is the busiest hour"),
        (tally.hours.labels[by_hour.argmin()], "is the quietest"),
    )
    return stats(
        [
            (count_link(total, cases), "incidents"),
            (number(total / max(days, 1), 2), f"a {'chosen ' * bool(weekdays)}day, on average"),
            (WEEKDAY_NAMES[tally.by_weekday.argmax()], "has the most"),
            *(of_hours if tally.has_hours else ()),
        ]
    )


def quality_card(incidents: Incidents, dataset_id: str) -> html.Section:
    report = incidents.report
    rows = len(incidents) + sum(group.rows for group in lost(report))
    kept = f"{len(incidents):,} of" if lost(report) else "All"
    facts = [
        f"{kept} {rows:,} rows are used.",
        *(f"Left out, {group.reason}: {group.rows:,}." for group in lost(report)),
        *map(for_page, incidents.notes),
    ]
    warnings = [notice(text, "warning") for text in incidents.warnings]
    more = html.A("Import report", href=f"/data?dataset={dataset_id}", className="button small")
    return card(
        "Data quality",
        *(warnings or [notice("Nothing in the file looks odd.", "good")]),
        html.Ul([html.Li(fact) for fact in facts], className="findings note"),
        note="What could bias a map made from this file.",
        actions=more,
    )
