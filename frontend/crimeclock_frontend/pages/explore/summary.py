"""The Explore page's words: key figures, and notes on the data's quality."""

from dash import html

from crimeclock.incidents import Incidents
from crimeclock.study.clock import WEEKDAY_NAMES
from crimeclock_frontend.figures.tally import Tally
from crimeclock_frontend.figures.text import number
from crimeclock_frontend.pages.parts import stats
from crimeclock_frontend.shell.components import card, notice


def key_figures(tally: Tally, incidents: Incidents) -> html.Div:
    first, last = incidents.period
    total, by_hour = int(tally.counts.sum()), tally.counts.sum(axis=1)
    return stats(
        [
            (f"{total:,}", "incidents"),
            (number(total / ((last - first).days + 1), 2), "a day, on average"),
            (WEEKDAY_NAMES[tally.counts.sum(axis=0).argmax()], "has the most"),
            (tally.hours.labels[by_hour.argmax()], "is the busiest hour"),
            (tally.hours.labels[by_hour.argmin()], "is the quietest"),
        ]
    )


def quality_card(incidents: Incidents, dataset_id: str) -> html.Section:
    report = incidents.report
    kept = f"{len(incidents):,} of the file's" if report.dropped else "All"
    facts = [
        f"{kept} {report.rows:,} rows have a usable time and place.",
        *(f"Left out, {group.reason}: {group.rows:,}." for group in report.dropped),
        *report.notes,
    ]
    warnings = [notice(text, "warning") for text in report.warnings]
    more = html.A("Import report", href=f"/data?dataset={dataset_id}", className="button small")
    return card(
        "Data quality",
        *(warnings or [notice("Nothing in the file looks odd.", "good")]),
        html.Ul([html.Li(fact) for fact in facts], className="findings note"),
        note="What could bias a map made from this file.",
        actions=more,
    )
