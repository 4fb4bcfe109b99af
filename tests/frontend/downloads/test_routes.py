import io
from dataclasses import replace

import flask
import pandas as pd
import pytest
import xarray as xr

from crimeclock.city.districts import District, districts_to_geojson
from crimeclock_frontend.downloads.routes import routes
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import DISTRICTS, FORMULA, MARKUP, stock, town, town_fit


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    ids = stock(folder := tmp_path_factory.mktemp("downloads"))
    with Workspace(folder) as workspace:
        (server := flask.Flask(__name__)).register_blueprint(routes(workspace))

        def get(path, **query):
            query = {key: text.format(**ids) for key, text in query.items()}
            return server.test_client().get(f"/download/{path.format(**ids)}", query_string=query)

        get.workspace, get.ids = workspace, ids
        yield get


def table(response):
    assert response.status_code == 200, response.text
    return pd.read_csv(io.BytesIO(response.data))


def test_a_download_is_of_the_view_and_has_a_plain_name(shop):
    response = shop("fit/{separable}/surface.csv", weekdays="4,5", hours="22:00-02:00", cell="7")
    wanted = town_fit().predict([7], (22, 2), [4, 5]).mean
    assert table(response)["expected"].item() == pytest.approx(wanted)
    name = "img-src-x-onerror-alert-1-separable-surface.csv"
    assert response.headers["Content-Disposition"] == f"attachment; filename={name}"


def test_traced_districts_share_out_the_whole_region(shop):
    parts = [table(shop("fit/{street}/surface.csv", district=name)) for name in (FORMULA, MARKUP)]
    whole = town_fit("street").predict().mean
    assert sum(part["expected"].sum() for part in parts) == pytest.approx(whole, rel=1e-3)
    assert table(shop("fit/{street}/districts.csv"))["expected"].sum() == pytest.approx(whole, 1e-3)


def test_counts_follow_the_column_until_polygons_are_uploaded(shop):
    def count(district):
        rows = table(shop("dataset/{later}/counts.csv", type=FORMULA, district=district))
        assert set(rows["crime_type"]) == {f"'{FORMULA}"}
        return rows.select_dtypes("number").sum(axis=None)

    west = len(town(2022).table.query("category == @FORMULA and district == @FORMULA"))
    assert count(FORMULA) == west
    uploaded = districts_to_geojson([District("West", DISTRICTS[0].geometry)])
    shop.workspace.set_districts(shop.ids["later"], uploaded)
    assert count("West") == west


def test_the_plan_the_scores_and_the_briefing(shop):
    assert len(table(shop("fit/{nhpp}/plan.csv", weekdays="4", hours="22-2", cells="3"))) == 3
    assert len(shop("fit/{nhpp}/plan.geojson", cells="2").json["features"]) == 2
    contest = {"fits": "{nhpp},{street}", "baselines": "0", "sets": "compact", "test": "{later}"}
    scores = table(shop("compare/scores.csv", **contest))
    assert len(scores) == 2 * 3 * 10
    assert scores[["basis", "sets"]].drop_duplicates().to_numpy().tolist() == [
        ["later period", "compact"]
    ]
    assert table(shop("compare/curves.csv", **contest))["hit_rate"].between(0, 1).all()
    assert len(table(shop("compare/differences.csv", **contest))) == 3
    assert (
        "A plan for Monday 10:00–14:00"
        in shop("briefing.html", fits="{nhpp}", weekdays="0", hours="10-14").text
    )


def test_a_running_fit_is_refused_until_it_has_a_picture_and_then_is_marked(shop):
    workspace, fit = shop.workspace, town_fit("nhpp")
    job = workspace.submit(shop.ids["dataset"], fit.spec.model_copy(update={"seed": 9}))
    assert "no result yet" in shop(f"fit/{job.id}/surface.csv").text
    workspace.report_progress(job.id, replace(fit, provisional=True), state="running")
    assert set(table(shop(f"fit/{job.id}/surface.csv"))["status"]) == {"provisional"}
    for job_id, converged in ((job.id, False), (shop.ids["nhpp"], fit.converged)):
        with xr.open_datatree(io.BytesIO(shop(f"fit/{job_id}/fit.nc").data)) as tree:
            assert tree.attrs["converged"] == converged and "mu0" in tree["posterior"]


@pytest.mark.parametrize(
    ("path", "query", "status", "words"),
    [
        ("fit/gone/surface.csv", {}, 404, "not in this workspace"),
        ("fit/{nhpp}/surface.exe", {}, 400, "End the file's name"),
        ("fit/{nhpp}/surface.csv", {"cell": "nan"}, 400, "must be a number"),
        ("fit/{nhpp}/surface.csv", {"hours": MARKUP}, 400, "not a span of hours"),
        ("fit/{nhpp}/surface.csv", {"district": "Soho"}, 400, "no district 'Soho'"),
        ("fit/{nhpp}/hot-spots.csv", {"cells": "0"}, 400, "at least one cell"),
        ("compare/scores.csv", {"fits": "{nhpp}", "sets": "odd"}, 400, "random or compact"),
        ("briefing.html", {}, 400, "needs a fit"),
    ],
)
def test_bad_requests_get_the_reason_as_plain_text(shop, path, query, status, words):
    response = shop(path, **query)
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert words in response.text
