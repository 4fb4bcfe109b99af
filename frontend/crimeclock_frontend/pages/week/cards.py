"""What This week says: three headlines, the clusters on a map, and the districts."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from crimeclock.answers.calendar_notes import FEEDBACK
from crimeclock.answers.changes import AreaCount, Changes
from crimeclock.answers.clusters import Cluster
from crimeclock.answers.review import Review
from crimeclock.city.city import City
from crimeclock.results.notes import POLICE_INITIATED
from crimeclock.study.recorded import query_of
from crimeclock.study.study import Study
from crimeclock_frontend.figures.text import count, span
from crimeclock_frontend.lookups.cases import job_cases_address
from crimeclock_frontend.pages import parts
from crimeclock_frontend.shell.components import Tone, aria, badge, card, count_link, notice, widget
from crimeclock_frontend.shell.maps import Scale, describe_scene
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.records import JobRecord

_VERDICTS: dict[str | None, tuple[str, Tone]] = {
    "above": ("More than expected", "danger"),
    "below": ("Fewer than expected", "good"),
    "within": ("As expected", "info"),
    "incomplete": ("Short of reports", "warning"),
}


def headlines(review: Review, job: JobRecord, study: Study) -> list[Any]:
    coming = review.coming
    plan = html.A("See where and when", href=f"/?fit={job.id}&from={coming.start}&days=7")
    tiles = [
        _last_week(review.weeks, job, study),
        _unusual(review),
        _tile(
            f"Next week, {span(coming.start, coming.end)}",
            [f"About {count(coming.expected)}"],
            [f"Nine times in ten, {coming.low:,.0f} to {coming.high:,.0f}. ", plan],
        ),
    ]
    # This caution changes what the figures mean, so it cannot wait for the foot of the page.
    patrols = notice(f"{POLICE_INITIATED} {FEEDBACK}", "warning")
    return [
        html.Div(tiles, className="columns week-headlines"),
        patrols if FEEDBACK in review.notes else None,
    ]


def _tile(when: str, headline: list[Any], detail: Any) -> html.Section:
    lines = [html.P(when, className="week-when"), html.H2(headline), html.P(detail)]
    return html.Section(lines, className="card")


def _last_week(weeks: pd.DataFrame, job: JobRecord, study: Study) -> html.Section | None:
    past = weeks[~weeks["future"] & weeks["recorded"].notna()]
    if past.empty:
        return None
    week = past.iloc[-1]
    verdict = "above" if week["recorded"] > week["high"] else "within"
    if week["recorded"] < week["low"] or (week["incomplete"] and verdict == "within"):
        verdict = "incomplete" if week["incomplete"] else "below"
    to_come = round(week["to_come"])
    ending = f" so far. About {to_come:,} more will be reported late." if to_come else "."
    address = job_cases_address(job, query_of(study, first=week["from"], last=week["to"]))
    return _tile(
        f"Last week, {span(week['from'], week['to'])}",
        [count_link(week["recorded"], address, "recorded"), " ", badge(*_VERDICTS[verdict])],
        f"Beforehand, {week['low']:,.0f} to {week['high']:,.0f} were expected{ending}",
    )


def _unusual(review: Review) -> html.Section:
    if (changes := review.changes) is None:
        return _tile("Anything unusual?", ["Too early to say"], for_page(review.no_changes))
    found = len(changes.clusters)
    high = [area.name for area in changes.areas if area.verdict == "above"]
    if found:
        headline = f"{found} unusual cluster{'s' * (found > 1)}"
        detail = f"{'The strongest is at' if found > 1 else 'At'} {changes.clusters[0].name}."
    else:
        usual = changes.region.verdict in ("within", "incomplete")
        headline = "Nothing unusual" if usual else "No unusual cluster"
        detail = "No place stands out from what turns up here by chance."
    if changes.region.verdict in ("above", "below"):
        detail += f" The total is {changes.region.verdict} its expected range."
    elif high:
        names = " and ".join(high) if len(high) <= 2 else f"{len(high)} districts"
        chance = "" if found else "; about one district in twenty does so by chance"
        detail += f" {names} ran high{chance}."
    return _tile(f"Last two weeks, {span(changes.start, changes.end)}", [headline], detail)


def clusters(review: Review, job: JobRecord, study: Study, **scenery: Any) -> html.Section:
    """`scenery` is for `describe_scene`."""
    found = review.changes.clusters if review.changes else ()
    coming = review.coming
    most = max(float(np.quantile(coming.cells, 0.999)), 1e-3)
    scale = Scale("Expected next week", "incidents in the cell", most / 300, most, log=True)
    label = f"{coming.crime_type}: unusual clusters, and the forecast for next week"
    scenery["private"] = any(one.private for one in found)
    scene = describe_scene(
        label, grid=study.grid, values=coming.cells, scale=scale, notes=review.notes, **scenery
    )
    rings = [{"lon": one.lon, "lat": one.lat, "metres": one.radius_m} for one in found]
    config = json.dumps(scene | {"clusters": rings}, default=float)
    rows = [_cluster(number, cluster, job, study) for number, cluster in enumerate(found, 1)]
    return card(
        "Unusual clusters" if found else "Where to expect incidents",
        html.Ol(rows, className="week-clusters") if found else None,
        widget("week_page/map", "week-map", config),
        note="Ringed on the map of next week's forecast. Choose one to go there."
        if found
        else "Next week's forecast. No cluster is ringed, as none was found.",
    )


def _cluster(number: int, cluster: Cluster, job: JobRecord, study: Study) -> html.Li:
    wiring: dict[str, Any] = {"data-cluster": number - 1}
    mark = html.Span(number, className="week-number", **aria(hidden="true"))
    facts = (
        f" {cluster.extent(study)}, {span(cluster.start, cluster.end)}, against "
        f"{count(cluster.expected)} expected. {cluster.rarity}"
    )
    cases = count_link(cluster.observed, job_cases_address(job, cluster.query(study)), "incidents")
    return html.Li(
        [
            html.Button([mark, cluster.name], **wiring),
            html.P([html.Strong(cases), facts]),
            notice(cluster.caution, "warning") if cluster.caution else None,
        ]
    )


def districts(review: Review, job: JobRecord, study: Study, city: City) -> html.Section | None:
    changes, coming = review.changes, review.coming

    def cases(area: AreaCount) -> html.A:
        assert changes
        inside = None if area is changes.region else city.district([area.name])
        query = query_of(study, inside, first=changes.start, last=changes.end)
        return count_link(area.observed or 0, job_cases_address(job, query))

    if not coming.districts:
        link = html.A("Add them on the Data page", href=f"/data?dataset={job.dataset_id}")
        advice = html.P(["This data set has no districts. ", link, "."], className="note")
        return card("Districts", *([_table(changes, [], review, cases)] if changes else []), advice)
    if changes is None:
        rows = [parts.row(one.name, [_expected(one)]) for one in coming.districts]
        heads = {"District": "", "Next week": "90% range"}
        return card("Districts", parts.table("Districts", heads, [html.Tbody(rows)]))
    order: dict[str | None, int] = {"above": 0, "below": 1}
    areas = sorted(changes.areas, key=lambda area: (order.get(area.verdict, 2), area.name))
    note = "The dot is what was recorded, and the bar what had been expected nine times in ten."
    return card("Districts", _table(changes, areas, review, cases), note=note)


def _table(
    changes: Changes,
    areas: Sequence[AreaCount],
    review: Review,
    cases: Callable[[AreaCount], html.A],
) -> html.Div:
    ahead = {one.name: one for one in review.coming.districts}

    def row(name: str, area: AreaCount, coming: Any) -> html.Tr:
        words, tone = _VERDICTS[area.verdict]
        flag = badge(words.split()[0], tone, words) if area.verdict in ("above", "below") else None
        cells = [cases(area), _gauge(area), _expected(area), _expected(coming)]
        return parts.row([name, " ", flag], cells)

    heads = {
        "District": "",
        "Recorded": span(changes.start, changes.end),
        "Against its range": "",
        "Expected": "the same days",
        "Next week": span(review.coming.start, review.coming.end),
    }
    bodies = [
        html.Tbody([row(area.name, area, ahead.get(area.name)) for area in areas]),
        html.Tfoot(row("Whole region", changes.region, review.coming)),
    ]
    return parts.table("Districts", heads, bodies)


def _expected(one: Any) -> Any:
    if one is None:
        return "–"
    return [count(one.expected), html.Span(f" {one.low:,.0f}–{one.high:,.0f}", className="note")]


def _gauge(area: AreaCount) -> html.Span:
    """Every range takes the middle half, so that a district that is out shows at a glance."""
    along = 0.25 + 0.5 * ((area.observed or 0) - area.low + 0.5) / (area.high - area.low + 1)
    dot = html.Span(style={"left": f"{np.clip(along, 0.03, 0.97):.0%}"})
    words, tone = _VERDICTS[area.verdict]
    return html.Span(dot, className=f"week-gauge {tone}", role="img", **aria(label=words))


def cautions(notes: Sequence[str]) -> html.Section:
    items = [html.Li(for_page(note)) for note in notes]
    return card("Bear in mind", html.Ul(items, className="findings"))
