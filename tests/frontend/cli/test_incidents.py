import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.support.scoring import refusal, run
from tests.support.town import town_table

FORMULA = "=HYPERLINK(1)"


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = town_table(600).drop(columns="incident")
    rows["Case Number"] = [f"{number:07d}" for number in range(600)]
    rows["District"] = np.where(rows["lon"] < 10.02, "West", "East")
    rows["Premises"] = np.resize([FORMULA, "{=1}", "Park"], 600)
    pd.concat([rows, rows.head(50)]).to_csv("rows.csv", index=False)
    return rows


def test_the_cases_of_a_night_in_a_district_and_a_circle(capsys, table):
    asked = "--category=theft", "--start=2023-03-01", "--end=2023-10-31", "--weekday=Fri-Sun"
    asked += "--hours=20-4", "--district=West", "--near=10.012,50.009,600"
    found = json.loads(run(capsys, "incidents", "rows.csv", *asked, "--json").out)
    night = table["time"] - pd.Timedelta(hours=20)
    metres = np.hypot(71_680 * (table["lon"] - 10.012), 111_230 * (table["lat"] - 50.009))
    rows = table[(night.dt.day_of_week >= 4) & (night.dt.hour < 8) & (metres <= 600)]
    rows = rows.query("category == 'Theft' and District == 'West'")
    rows = rows.query("'2023-03-01' <= time < '2023-11-01'").sort_values("time")
    assert found["count"] == len(rows) > 5
    assert [one["id"] for one in found["incidents"]] == list(rows["Case Number"])
    first = rows.iloc[0]
    assert found["incidents"][0] == {
        "id": first["Case Number"],
        "time": f"{first['time']:%Y-%m-%dT%H:%M}",
        "category": "Theft",
        "place": None,
        "district": "West",
        "lon": pytest.approx(first["lon"]),
        "lat": pytest.approx(first["lat"]),
    }
    assert first["Case Number"] in run(capsys, "incidents", "rows.csv", *asked).out


def test_in_a_workbook_text_stays_text_and_times_are_times(capsys, table):
    run(capsys, "incidents", "rows.csv", "--out=cases.xlsx")
    heads, *cells = openpyxl.load_workbook("cases.xlsx")["Cases"].rows
    saved = pd.DataFrame(
        [[one.value for one in row] for row in cells], None, [h.value for h in heads]
    )
    rows = table.sort_values("time", kind="stable")
    for ours, theirs in (
        ("Case number", "Case Number"),
        ("Date and time", "time"),
        ("Premises",) * 2,
    ):
        assert list(saved[ours]) == list(rows[theirs])
    assert "f" not in {one.data_type for row in cells for one in row}
    run(capsys, "incidents", "rows.csv", "--out=cases.csv")
    assert f"'{FORMULA}" in set(pd.read_csv("cases.csv")["Premises"])


def test_no_case_is_an_answer_too(capsys, table):
    printed = run(capsys, "incidents", "rows.csv", "--start=2030-01-01", "--json", "--out=no.xlsx")
    assert json.loads(printed.out)["incidents"] == [] and "miss the file's period" in printed.err


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("--near=10,50", "LON,LAT,METRES"),
        ("--near=37,-122,200", "longitude, then a latitude"),
        ("--district=North", "Choose from: East, West"),
        ("--out=cases.pdf", ".xlsx or .csv"),
        ("--out=rows.csv", "overwrite"),
        ("--start=soon", "must be a date"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(capsys, table, fault, words):
    assert words in refusal(capsys, "incidents", "rows.csv", fault)
