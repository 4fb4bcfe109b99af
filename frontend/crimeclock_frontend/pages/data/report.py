"""The import report: what was kept, what was left out, and what to bear in mind."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from crimeclock.city.districts import District
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import WARNING_MARK
from crimeclock.incidents.joining.reports import lost
from crimeclock.incidents.reporting.report import Dropped
from crimeclock.sensitive import mostly_sensitive
from crimeclock.spec import Landmark
from crimeclock_frontend.shell.components import aria, button, columns, notice
from crimeclock_frontend.shell.maps import map_view, scene
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.records import DatasetRecord

ROLE_NAMES = {
    "datetime": "Date and time",
    "date": "Date",
    "time": "Time of day",
    "year": "Year",
    "month": "Month",
    "day": "Day of month",
    "hour": "Hour",
    "minute": "Minute",
    "ampm": "AM or PM",
    "end_date": "To date",
    "end_time": "To time",
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "point": "Point, in one column",
    "category": "Category",
    "id": "Incident id",
    "count": "Incidents in the row",
    "district": "District",
    "place": "Street or block",
    "cross_street": "Cross street",
}

_CATEGORIES_SHOWN = 6


def import_report(
    incidents: Incidents,
    map_id: str,
    districts: Sequence[District] = (),
    suspect: Sequence[Any] = (),
    dataset: DatasetRecord | None = None,
    switches: Mapping[str, Any] | None = None,
) -> list[Any]:
    """`suspect` shows the suspicious points, in place of the warnings about them.

    `switches` has a control for each remark that offers another reading.
    """

    def remark(text: str) -> Any:
        # Among several files, a remark starts with its file's name.
        offered = [control for offer, control in (switches or {}).items() if text.endswith(offer)]
        said = for_page(text)
        return html.Div([html.Span(said), *offered], className="data-offer") if offered else said

    report = incidents.report
    points = incidents.placed[["lon", "lat"]].to_numpy()
    marks = [
        Landmark(name=point.name or f"{point.rows:,} rows", lon=point.lon, lat=point.lat)
        for point in report.suspicious_points
    ]
    places = scene(
        "Places of the kept rows",
        points=points,
        private=mostly_sensitive(incidents.table, {}),
        landmarks=marks,
        districts=districts,
        dataset=dataset,
    )
    used = ", ".join(f"{ROLE_NAMES[r].lower()} from {name!r}" for r, name in report.columns.items())
    notes = [f"Read {used}."] * bool(used) + list(incidents.notes)
    return [
        _figures(incidents),
        *suspect,
        *(
            notice(remark(text), "warning")
            for text in incidents.warnings
            if WARNING_MARK not in text
        ),
        columns(
            _part("Where", map_view(map_id, places, height=320)),
            html.Div(
                [_hours(incidents), _categories(incidents)],
                className="stack",
            ),
        ),
        _part("Rows left out", _dropped(lost(report))) if lost(report) else None,
        _part("Counted without a time or a place", _dropped(incidents.incomplete))
        if incidents.incomplete
        else None,
        _part("How it was read", html.Ul([html.Li(remark(note)) for note in notes]))
        if notes
        else None,
    ]


def join_buttons(incidents: Incidents, role: str) -> dict[str, html.Button]:
    """For the warning about each renamed category, what joins its two names."""
    return {
        one.text: button("Join them", {role: at}, **aria(label=f"Join {one.old} to {one.new}"))
        for at, one in enumerate(incidents.breaks.renames)
    }


def _part(title: str, body: Any) -> html.Div:
    return html.Div([html.H3(title), body], className="data-part")


def _figures(incidents: Incidents) -> html.Div:
    report, (first, last) = incidents.report, incidents.period
    figures = {
        "rows kept": f"{len(incidents):,}",
        "left out": f"{sum(group.rows for group in lost(report)):,}",
        "repeat an incident id": f"{report.repeated_ids:,}",
        "period": f"{first.day} {first:%b %Y} – {last.day} {last:%b %Y}",
    }
    stats = [html.Div([html.Strong(value), label]) for label, value in figures.items()]
    return html.Div(stats, className="stats")


def _hours(incidents: Incidents) -> html.Div | None:
    if not any(counts := incidents.by_hour):
        return None
    bars = [
        html.Div(style={"height": f"{count / max(counts):.1%}"}, title=f"{hour:02}:00, {count:,}")
        for hour, count in enumerate(counts)
    ]
    busiest, quietest = counts.index(max(counts)), counts.index(min(counts))
    label = f"Busiest at {busiest:02}:00, quietest at {quietest:02}:00"
    axis = [html.Span(f"{hour:02}:00") for hour in range(0, 24, 6)]
    chart = html.Div(
        [
            html.Div(bars, className="data-hours", role="img", **aria(label=label)),
            html.Div(axis, className="data-hour-axis note"),
        ]
    )
    return _part(f"By hour of the {'from time' if incidents.has_windows else 'day'}", chart)


def _categories(incidents: Incidents) -> html.Div:
    counts = list(incidents.categories.items())
    if len(rest := counts[_CATEGORIES_SHOWN:]) > 1:
        counts[_CATEGORIES_SHOWN:] = [(f"{len(rest):,} others", sum(rows for _, rows in rest))]
    rows = [
        html.Tr([html.Td(name), html.Td(f"{count:,}", className="number")])
        for name, count in counts
    ]
    return _part("Categories", html.Table(html.Tbody(rows), className="table data-compact"))


def _dropped(groups: tuple[Dropped, ...]) -> html.Table:
    head = [html.Th("Reason"), html.Th("Rows", className="number"), html.Th("Examples")]
    rows = [
        html.Tr(
            [
                html.Td(group.reason.capitalize()),
                html.Td(f"{group.rows:,}", className="number"),
                html.Td(" · ".join(map(str, group.examples)), className="note"),
            ]
        )
        for group in groups
    ]
    return html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="table")
