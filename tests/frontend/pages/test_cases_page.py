import io
import json
from urllib.parse import urlencode

import numpy as np
import openpyxl
import pytest
from dash import html

import crimeclock
from crimeclock.answers.misfit import misfits
from crimeclock_frontend import figures
from crimeclock_frontend.app import create_app
from crimeclock_frontend.lookups.comparisons import Contest, scored_cases
from crimeclock_frontend.pages.cases import NO_CASE_NUMBERS, PAGE_ROWS
from crimeclock_frontend.pages.model import cards
from crimeclock_workers.store.workspace import Workspace
from tests.support import pages
from tests.support.town import town, town_table


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """A file in which one row has no place, one no time, and ten share a position."""
    folder, rows = tmp_path_factory.mktemp("cases"), town_table(300)
    rows = rows.assign(Date=rows["time"].dt.date, Time=rows["time"].dt.strftime("%H:%M"))
    rows = rows.assign(**{"Case Number": [f"B-{n}" for n in range(300)]})
    rows.loc[0, ["lon", "lat"]], rows.loc[1, "Time"] = np.nan, ""
    rows.loc[10:19, ["lon", "lat"]] = 10.02, 50.01
    rows.drop(columns=["time", "incident"]).to_csv(folder / "rows.csv", index=False)
    with Workspace(folder / "workspace") as workspace:
        sets = {"plain": town(), "file": crimeclock.read_incidents(folder / "rows.csv")}
        ids = {name: workspace.add_dataset(incidents).id for name, incidents in sets.items()}
        client = create_app(workspace).server.test_client()

        def post(path="/api/cases", of="file", **values):
            return client.post(path, data={"dataset": ids.get(of, of)} | values)

        yield post


def test_rows_come_a_page_at_a_time_in_the_order_that_people_count_in(ask):
    first, last = (ask(sort="id", offset=offset, map=1).json for offset in (0, 2 * PAGE_ROWS))
    assert [row[0] for row in first["rows"]] == [f"B-{n}" for n in range(PAGE_ROWS)]
    assert last["rows"][-1][0] == "B-299" and first["count"] == 300
    assert first["rowDots"][0] == -1 and "With no place, 1 cannot" in " ".join(first["notes"])
    assert [len(row[1]) for row in first["rows"][:3]] == [16, 10, 16]  # one has only its date


def test_a_dot_narrows_the_list_and_what_is_saved(ask):
    dot = ask(sort="id").json["rowDots"][10]
    wanted = [f"B-{n}" for n in range(19, 9, -1)]
    view = {"dot": dot, "sort": "id", "descending": 1}
    assert [row[0] for row in ask(**view).json["rows"]] == wanted
    book = openpyxl.load_workbook(io.BytesIO(ask("/download/cases.xlsx", **view).data))
    assert [row[0] for row in book["Cases"].values][1:] == wanted


def test_an_empty_list_and_one_without_case_numbers_say_so(ask):
    empty = ask(area=json.dumps(["circle", 11, 51, 50]), map=1).json
    assert empty["count"] == 0 and "Within 50 m of 51.00000, 11.00000" in empty["covers"]
    assert NO_CASE_NUMBERS in ask(of="plain", map=1).json["notes"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"of": "gone"}, "deleted"),
        ({"version": 9}, "no longer kept"),
        ({"sort": "colour"}, "no column"),
        ({"hours": "[NaN,3]"}, "cannot be read"),
        ({"weekdays": "[9]"}, "cannot be read"),
        ({"area": '["cells",[1]]'}, "fit"),
    ],
)
def test_a_bad_address_is_answered_in_words(ask, fault, words):
    assert words in ask(**fault).json["problem"]
    assert ask("/download/cases.csv", **fault).status_code in (400, 404)


def test_the_counts_of_model_and_compare_are_the_lengths_of_their_lists(tmp_path):
    fit = pages.town_fit("nhpp")
    with Workspace(tmp_path) as workspace:
        job = workspace.add_fit(workspace.add_dataset(pages.town()).id, fit)
        client, cases = (
            create_app(workspace).server.test_client(),
            cards.Cases(job, workspace.job_city(job.id)),
        )

        def length(address, covers=()):
            more = {key: json.dumps(value) for key, value in dict(covers).items()}
            return client.get(f"/api{address}&{urlencode(more)}").json["count"]

        shown = [cards.overview(fit, cases), *cards.findings(fit, cases, "light")]
        shown += cards.misfit_cards(fit, cases, pages.DISTRICTS, "light")
        parts = list(html.Div(shown)._traverse())
        links = [one for one in parts if getattr(one, "className", "") == "count-link"]
        counts = [int(link.children.replace(",", "")) for link in links]
        assert counts == [length(link.href) for link in links]
        faults = [one.observed for one in misfits(fit, pages.DISTRICTS)]
        assert faults and counts == [fit.study.events, fit.study.test.counts.sum(), *faults]
        assert length(scored_cases(workspace, Contest((job.id,)))) == counts[1]

        charts = {one.id: one for one in parts if hasattr(one, "data-cases")}
        for name, figure in (
            ("weekdays", figures.weekday_check),
            ("week-check", figures.week_check),
        ):
            address = json.loads(getattr(charts[f"chart-{name}"], "data-cases"))
            (marks,) = (trace for trace in figure(fit).data if trace.meta)
            step = len(marks.y) // 7 + (name == "week-check")
            assert [length(address, x) for x in marks.meta["covers"][::step]] == list(
                marks.y[::step]
            )
