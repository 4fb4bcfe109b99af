"""The routes. Weekdays, hours and the area come from the query, as the Map page writes them."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlencode

import flask
import pandas as pd

from crimeclock.answers.forecast import forecast
from crimeclock.answers.plan_dates import weekdays_on
from crimeclock.answers.plan_files import plan_bytes
from crimeclock.answers.planning import plan
from crimeclock.city.areas import Area, together
from crimeclock.city.districts import District, districts_named
from crimeclock.errors import InputError
from crimeclock.results.exports.formats import WHOLE_FIT, export_bytes
from crimeclock.results.exports.selection import parse_hours, parse_weekdays, select
from crimeclock.results.exports.spreadsheet import csv_bytes
from crimeclock.results.exports.tables import HOT_SPOTS
from crimeclock.results.fit import Fit
from crimeclock.study.streets import Streets
from crimeclock_frontend.briefing import Shift
from crimeclock_frontend.briefing.operation import operation_page
from crimeclock_frontend.downloads.briefings import stored_briefing
from crimeclock_frontend.figures.tally import Tally, tallies
from crimeclock_frontend.lookups.blocks import chosen_walk
from crimeclock_frontend.lookups.comparisons import (
    Contest,
    comparison,
    comparison_table,
    viewable_fit,
)
from crimeclock_frontend.lookups.dates import Dates, fit_on
from crimeclock_frontend.lookups.districts import fit_districts
from crimeclock_frontend.lookups.filters import Filter, explore
from crimeclock_frontend.lookups.operations import evaluation, find_operation
from crimeclock_frontend.lookups.streets import dataset_streets
from crimeclock_frontend.shell.attachments import attachment
from crimeclock_workers.store.records import NotFound
from crimeclock_workers.store.workspace import Workspace


def routes(workspace: Workspace) -> flask.Blueprint:
    downloads = flask.Blueprint("downloads", __name__, url_prefix="/download")

    def districts_of(job_id: str) -> Sequence[District]:
        return fit_districts(workspace, job_id, viewable_fit(workspace, job_id))

    def streets_of(job_id: str) -> Streets | None:
        return dataset_streets(workspace, workspace.job(job_id).dataset_id)

    @downloads.errorhandler(InputError)
    def refuse(error: InputError) -> flask.Response:
        status = 404 if isinstance(error, NotFound) else 400
        return flask.Response(f"{error}\n", status, mimetype="text/plain")

    @downloads.get("/fit/<job_id>/fit.nc")
    def whole_fit(job_id: str) -> flask.Response:
        fit = viewable_fit(workspace, job_id)
        if not (fit.provisional or fit.study.sensitive):
            return attachment(workspace.fit_path(job_id).read_bytes(), _subject(fit), "fit.nc")
        with tempfile.TemporaryDirectory(dir=workspace.scratch) as folder:
            fit.share(path := Path(folder, "fit.nc"))
            return attachment(path.read_bytes(), _subject(fit), "fit.nc")

    @downloads.get("/fit/<job_id>/plan.<any(csv, geojson, gpkg):ending>")
    def shift_plan(job_id: str, ending: str) -> flask.Response:
        fit = viewable_fit(workspace, job_id)
        districts, dawn = districts_of(job_id), fit.study.clock.day_start
        names = flask.request.args.getlist("district")
        district = names[0] if len(names) == 1 else None
        found = plan(
            fit,
            _weekdays(),
            _hours() or (dawn, dawn),
            places=_whole("places"),
            length_km=_number("length_km"),
            cells=_whole("cells"),
            area_km2=_number("area_km2"),
            where=None if district else select(fit.study, area=_area(districts)).where,
            district=district,
            districts=districts,
            streets=streets_of(job_id),
            start=flask.request.args.get("from"),
            days=_whole("days"),
            data=workspace.job_city(job_id),
        )
        content = plan_bytes(found, fit.study, f".{ending}")
        return attachment(content, _subject(fit), f"plan.{ending}")

    @downloads.get("/fit/<job_id>/<table>.<ending>")
    def fit_table(job_id: str, table: str, ending: str) -> flask.Response:
        fit, districts = viewable_fit(workspace, job_id), districts_of(job_id)
        query = flask.request.args
        dated = None if table in WHOLE_FIT else Dates.from_query(query)
        dates = (dated.start, dated.days) if dated else None
        weekdays = weekdays_on(fit, dates, _weekdays())
        selection = select(
            fit.study,
            weekdays,
            _hours(),
            chosen_walk(fit, query) or _area(districts),
            workspace.job_city(job_id),
        )
        if dates and (table, ending) == ("districts", "csv"):  # only a forecast has its ranges
            chosen = selection.districts
            where = None if chosen else selection.where
            found = forecast(
                fit,
                *dates,
                weekdays=weekdays,
                hours=_hours(),
                area=where,
                districts=chosen or districts,
            )
            return attachment(csv_bytes(found.table()), _subject(fit), "districts.csv")
        content = export_bytes(
            fit_on(dated, workspace.job(job_id), fit),
            table,
            f".{ending}",
            selection,
            districts=districts,
            streets=streets_of(job_id),
            by_slot=query.get("by") == "slot",
            top=next(
                (top for top in map(_whole, ("places", "cells")) if top is not None), HOT_SPOTS
            ),
        )
        return attachment(content, _subject(fit), f"{table}.{ending}")

    @downloads.get("/dataset/<dataset_id>/counts.csv")
    def counts(dataset_id: str) -> flask.Response:
        query = flask.request.args
        chosen = Filter.from_address(query.get("filter"), query.get("district"))
        names, aoristic = query.getlist("type"), query.get("times") != "from"
        incidents, pools, asked = explore(workspace, dataset_id, chosen, names, aoristic)
        sensitive = (workspace.city(dataset_id).is_sensitive(one.kind) for one in asked.values())
        table = pd.concat(map(Tally.table, tallies(incidents, pools), sensitive))
        return attachment(csv_bytes(table), incidents.name, "counts.csv")

    @downloads.get("/compare/<any(scores, curves, differences):table>.csv")
    def scores(table: str) -> flask.Response:
        result = comparison(workspace, Contest.from_query(flask.request.args))
        return attachment(
            csv_bytes(comparison_table(result, table)), result.crime_type, f"{table}.csv"
        )

    @downloads.get("/briefing.html")
    def report() -> flask.Response:
        query = flask.request.args
        contest = Contest.from_query(query)
        if not contest.fits:
            raise InputError("A briefing needs a fit. Open one on the Map page.")
        shift = Shift(
            weekdays=_weekdays() if "weekdays" in query else None,
            hours=_hours(),
            cells=_whole("cells"),
            area_km2=_number("area_km2"),
            district=query.get("district"),
            start=query.get("from"),
            days=_whole("days"),
            places=_whole("places"),
            length_km=_number("length_km"),
        )
        if "view" in query:
            saved = urlencode([pair for pair in query.items(multi=True) if pair[0] != "view"])
            page = stored_briefing(workspace, contest, shift, f"?{saved}")
            return flask.Response(page, mimetype="text/html")
        subject = workspace.job(contest.fits[0]).spec.crime_type
        return attachment(stored_briefing(workspace, contest, shift), subject, "briefing.html")

    @downloads.get("/operation/<dataset_id>/<operation_id>.html")
    def operation(dataset_id: str, operation_id: str) -> flask.Response:
        city, found = (
            workspace.city(dataset_id),
            find_operation(workspace, dataset_id, operation_id),
        )
        save_link = flask.request.path if "view" in flask.request.args else None
        page = operation_page(evaluation(city, found), city, found.name, city.streets, save_link)
        if save_link:
            return flask.Response(page, mimetype="text/html")
        return attachment(page.encode(), found.name, "operation.html")

    return downloads


def _subject(fit: Fit) -> str:
    return f"{fit.spec.crime_type} {fit.spec.model}"


def _weekdays() -> tuple[int, ...]:
    return parse_weekdays(flask.request.args.getlist("weekdays"))


def _hours() -> tuple[float, float] | None:
    return parse_hours(flask.request.args.get("hours"))


def _area(districts: Sequence[District]) -> Area | int | None:
    names = flask.request.args.getlist("district")
    return together(districts_named(districts, names)) if names else _whole("cell")


def _whole(name: str) -> int | None:
    return None if (value := _number(name)) is None else int(value)


def _number(name: str) -> float | None:
    if name not in flask.request.args:
        return None
    if not math.isfinite(value := flask.request.args.get(name, math.nan, float)):
        raise InputError(f"The {name} must be a number, not {flask.request.args[name]!r}.")
    return value
