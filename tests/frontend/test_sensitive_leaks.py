"""Forty sexual assaults among thefts, three of them at one house, through all that is passed on."""

import io
import json
import re
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import crimeclock
from crimeclock.answers.changes import scan
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock_frontend import figures
from crimeclock_frontend.app import create_app
from crimeclock_frontend.cli.main import main
from crimeclock_frontend.lookups.operations import Operation, keep_operation
from crimeclock_workers.store.workspace import Workspace
from tests.support.product import page_request

RARE, HOUSE = "SEXUAL ASSAULT", shapely.Point(-90.2675, 38.6431)
THE_HOUSE = re.compile(
    r"Quarry|-90\.26750*\b|\b[123] incidents? (within|in \d+ cell)|23-0\d{4}", re.I
)
DECEMBER = {"first": date(2023, 12, 1), "last": date(2023, 12, 30)}
ROUND_IT = HOUSE.buffer(0.005)


def run(*arguments):
    with redirect_stdout(said := io.StringIO()), redirect_stderr(io.StringIO()) as warned:
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        assert ended.value.code == 0, warned.getvalue()
    return said.getvalue()


def leaks(name, content):
    """What in a file names the house, or counts one or two incidents in a cell or an hour."""
    name = name.partition("?")[0]
    if name.endswith(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            content = b" ".join(map(book.read, book.namelist()))
    if name.endswith(".nc"):
        with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as tree:
            content = tree["constant_data/gazetteer_json"].values.tobytes() + repr(tree).encode()
            counted = [group for group in ("observed_data", "calendar", "blocks") if group in tree]
        return counted + THE_HOUSE.findall(content.decode())
    found = [hit[0] for hit in THE_HOUSE.finditer(content.decode(errors="replace"))]
    table = pd.DataFrame()
    if name.endswith(".geojson"):
        table = pd.DataFrame(each["properties"] for each in json.loads(content)["features"])
    elif name.endswith(".csv") and "sheet" not in name:
        table = pd.read_csv(io.BytesIO(content))
    if {"cell", "time"} & set(table):
        counts = table.filter(regex="^observed$|day$").stack().dropna()
        found += [f"a count of {count}" for count in counts[counts < 3]]
    return found


@pytest.fixture(scope="module")
def file(real_data):
    return real_data / "records/rare.csv"


@pytest.fixture(scope="module")
def weekly(file, tmp_path_factory):
    """The folder of a weekly round, with its fit, and a coarse one of the thefts."""
    folder, quick = tmp_path_factory.mktemp("rare"), ("--max-rounds", 1, "--workers", 1)
    said = run("weekly", file, "--folder", folder, "--category", RARE, *quick, "--json")
    assert not THE_HOUSE.search(said)
    # Too short for a calendar, which would only take time. Its blocks are of the whole file.
    theft = "--category", "THEFT", "--model", "street", "--cell-size", 800, "--start", "2023-12-01"
    run("fit", file, *theft, *quick, "--out", folder / "theft.nc")
    return folder, {RARE: json.loads(said)["types"][0]["fit"], "THEFT": folder / "theft.nc"}


@pytest.fixture(scope="module")
def shop(file, weekly, tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("rare")) as workspace:
        dataset = workspace.add_dataset(crimeclock.read_incidents(file)).id
        ids = {
            name: workspace.add_fit(dataset, crimeclock.load_fit(path)).id
            for name, path in weekly[1].items()
        }
        kind, shape = CrimeType(categories=[RARE]), shapely.geometry.mapping(ROUND_IT)
        keep_operation(
            workspace, dataset, Operation(id="op", name="Watch", kind=kind, shape=shape, **DECEMBER)
        )
        yield workspace, create_app(workspace).server, dataset, ids


def test_no_command_writes_a_leak(file, weekly, tmp_path):
    folder, fits = weekly
    fit, rows, box = fits[RARE], ("--data", file), ",".join(map(str, ROUND_IT.bounds))
    night, dates = (
        ("--weekday", "Thu,Sun", "--hours", "22-2"),
        ("--from", "2023-12-01", "--to", "2023-12-30"),
    )
    commands = {
        "cells.csv": ("export", fit),
        "night.geojson": ("export", fit, *night, *rows),
        "top.csv": ("export", fit, "--table", "hot-spots", "--top", 400),
        "curve.csv": ("export", fit, "--table", "curve", f"--region={box}", *rows),
        "shared.nc": ("export", fit),
        "plan.csv": ("plan", fit, *night, "--days", 7, *rows),
        "changes.csv": ("changes", fit),
        "exact-changes.csv": ("changes", fit, *rows),
        "forecast.csv": ("forecast", fit),
        "exact-briefing.html": ("report", fit, "--days", 7, *rows),
        "sheet.xlsx": ("sheet", file, "--category", RARE),
        "operation.html": ("evaluate", file, "--category", RARE, f"--area={box}", *dates),
        "theft-cells.html": ("report", fits["THEFT"], "--cells", 60, *rows),
        "theft-blocks.gpkg": ("export", fits["THEFT"], "--table", "blocks", "--top", 5000),
    }
    found = {}
    for name, command in commands.items():
        said = run(*command, "--out", tmp_path / name, "--json")
        found[name] = leaks(name, (tmp_path / name).read_bytes()) + THE_HOUSE.findall(said)
    for name in ("briefing.html", "sheet.html", "sheet.xlsx"):
        found[f"weekly {name}"] = leaks(name, (folder / name).read_bytes())
    assert {name: leaked for name, leaked in found.items() if leaked} == {}
    assert "Too few incidents to pass on" in (tmp_path / "operation.html").read_text("utf-8")


def test_no_download_is_a_leak(shop):
    _, server, dataset, ids = shop
    fit, data = f"fit/{ids[RARE]}", f"dataset/{dataset}"
    paths = [
        *(
            f"{fit}/{name}"
            for name in ("fit.nc", "surface.csv", "surface.geojson", "curve.csv", "hot-spots.csv")
        ),
        f"{fit}/surface.csv?by=slot&from=2024-01-01&days=7",
        f"{fit}/plan.geojson?weekdays=3&hours=22-2",
        f"{data}/counts.csv?type={RARE}",
        *(f"{data}/{name}" for name in ("sheet.xlsx", "sheet.html", "briefing.html")),
        f"briefing.html?fits={ids[RARE]}",
        f"compare/scores.csv?fits={ids[RARE]}",
        f"operation/{dataset}/op.html",
    ]
    found, routes, tried = {}, server.url_map.bind(""), set()
    for path in paths:
        answer, name = server.test_client().get(f"/download/{path}"), path.partition("?")[0]
        assert answer.status_code == 200, (path, answer.text)
        found[path] = leaks(name, answer.data)
        tried.add(routes.match(f"/download/{name}", return_rule=True)[0].rule)
    assert {path: leaked for path, leaked in found.items() if leaked} == {}
    untried = {
        rule.rule for rule in server.url_map.iter_rules() if rule.rule.startswith("/download")
    } - tried
    assert [rule for rule in untried if "cases" not in rule] == []
    assert "Quarry" not in server.test_client().get(f"/api/datasets/{dataset}/streets").text


def test_totals_and_the_analysts_own_view_stay_whole(shop, file, weekly):
    _, server, dataset, ids = shop
    answer = server.test_client().get(f"/download/fit/{ids[RARE]}/districts.csv")
    rows = pd.read_csv(file).query("category == @RARE")
    totals = pd.read_csv(io.BytesIO(answer.data)).set_index("district")["observed"]
    assert totals.to_dict() == rows["district"].value_counts().to_dict()
    listed = json.loads(run("incidents", file, "--category", RARE, "--json"))["incidents"]
    assert len(listed) == 40 and sum(each["place"] == "Quarry Lane" for each in listed) == 3
    assert [cluster.private for cluster in scan(crimeclock.load_fit(weekly[1][RARE])).clusters] == [
        True
    ]
    request = page_request("/operations", f"?dataset={dataset}&operation=op")
    assert (
        "It recorded 3 incidents"
        in server.test_client().post("/_dash-update-component", json=request).text
    )


def test_no_cell_is_small_enough_to_point_at_a_house(file):
    incidents = crimeclock.read_incidents(file)
    theft, rare = (crimeclock.FitSpec(model="street", categories=[x]) for x in ("THEFT", RARE))
    fine = build_study(incidents, theft).grid
    assert fine.side == 0.2 and build_study(incidents, rare, grid=fine).grid.side > 0.8


def test_a_shared_fit_opens_and_maps_and_says_what_it_cannot_do(weekly, tmp_path):
    whole = crimeclock.load_fit(weekly[1][RARE])
    whole.share(tmp_path / "shared.nc")
    shared = crimeclock.load_fit(tmp_path / "shared.nc")
    assert shared.summary()["events"] == 40 and not shared.study.counts.any()
    assert np.array_equal(shared.mean_rate, whole.mean_rate) and figures.intensity_map(shared).data
    assert (
        crimeclock.plan(shared, "Fri", (18, 2)).places
        == crimeclock.plan(whole, "Fri", (18, 2)).places
    )
    run("export", tmp_path / "shared.nc", "--out", tmp_path / "cells.csv")
    assert pd.read_csv(tmp_path / "cells.csv")["observed"].isna().all()
    for ask in (
        crimeclock.forecast,
        crimeclock.changes,
        figures.roses,
        lambda x: crimeclock.compare([x]),
    ):
        with pytest.raises(InputError, match="shared without its counts"):
            ask(shared)


def test_a_mark_holds_either_way_for_stored_fits(shop):
    workspace, server, dataset, ids = shop

    def leaked(name):
        files = "fit.nc", "surface.csv?weekdays=0"
        return [
            bool(leaks(x, server.test_client().get(f"/download/fit/{ids[name]}/{x}").data))
            for x in files
        ]

    assert leaked("THEFT") == [True, True]
    workspace.mark(dataset, {"THEFT": True, RARE: False})
    assert (leaked("THEFT"), leaked(RARE)) == ([False, False], [True, True])
    assert workspace.fit(ids["THEFT"]).study.blocks is None
    workspace.mark(dataset, {"THEFT": False, RARE: True})
    assert (leaked("THEFT"), leaked(RARE)) == ([True, True], [False, False])


def test_a_fit_remembers_a_mark_from_the_command_line(file, tmp_path):
    coarse = "--model", "nhpp", "--cell-size", 1000, "--max-rounds", 1, "--workers", 1
    run("fit", file, "--category", "THEFT", "--sensitive", *coarse, "--out", tmp_path / "fit.nc")
    assert crimeclock.load_fit(tmp_path / "fit.nc").study.sensitive


def test_a_file_of_nothing_else_names_no_house_either(file, tmp_path):
    pd.read_csv(file).query("category == @RARE").to_csv(tmp_path / "only.csv", index=False)
    incidents = crimeclock.read_incidents(tmp_path / "only.csv")
    default, unmarked = (
        build_study(incidents, crimeclock.FitSpec(sensitive=mark)) for mark in (None, False)
    )
    assert default.sensitive and "Quarry" not in repr(default.gazetteer)
    assert "Quarry" in repr(unmarked.gazetteer)
