"""A data set's sheet and its weekly briefing."""

from urllib.parse import urlencode

import flask

from crimeclock.study.study import Study
from crimeclock_frontend.briefing.weekly import sheet_page, weekly_briefing
from crimeclock_frontend.lookups.comparisons import viewable_fit
from crimeclock_frontend.lookups.weekly import Standing, recent_operations, standing
from crimeclock_frontend.sheet_files import sheet_bytes
from crimeclock_frontend.shell.attachments import attachment
from crimeclock_workers.store.workspace import Workspace


def add_routes(downloads: flask.Blueprint, workspace: Workspace) -> None:
    def asked(dataset_id: str) -> tuple[Standing, str | None]:
        query = flask.request.args
        return standing(workspace, dataset_id, query.get("to"), wait=True), query.get("district")

    @downloads.get("/dataset/<dataset_id>/sheet.<any(xlsx, csv, html):ending>")
    def sheet(dataset_id: str, ending: str) -> flask.Response:
        now, district = asked(dataset_id)
        if ending == "html":
            return _page(sheet_page(now.week, district, _save_link()), now, district, "sheet")
        content = sheet_bytes(now.week, f".{ending}")
        return attachment(content, str(now.week.sheet.to), f"sheet.{ending}")

    @downloads.get("/dataset/<dataset_id>/briefing.html")
    def briefing(dataset_id: str) -> flask.Response:
        now, district = asked(dataset_id)

        def study_of(name: str) -> Study:
            return viewable_fit(workspace, now.jobs[name].id).study

        lines = [(one.name, how) for one, how in recent_operations(now, district, passed_on=True)]
        page = weekly_briefing(now.week, district, study_of, lines, _save_link())
        return _page(page, now, district, "briefing")


def _save_link() -> str | None:
    query = flask.request.args
    others = [pair for pair in query.items() if pair[0] != "view"]
    return f"?{urlencode(others)}" if "view" in query else None


def _page(page: str, now: Standing, district: str | None, name: str) -> flask.Response:
    if "view" in flask.request.args:
        return flask.Response(page, mimetype="text/html")
    return attachment(page.encode(), f"{district or ''} {now.week.sheet.to}", f"{name}.html")
