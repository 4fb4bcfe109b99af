"""Someone in the room checks a cluster and a district against San Francisco's own file."""

import re
from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect
from pyproj import Geod

import crimeclock
from crimeclock.spec import make_spec
from tests.browser import steps
from tests.support.browser import accessibility_faults

THEFT, LAST = "LARCENY/THEFT", "2012-06-25"  # the day after the Pride parade


@pytest.fixture(scope="module")
def thefts(real_data):
    """By pandas alone."""
    rows = pd.read_csv(real_data / "sf" / "sf_2012.csv.gz", dtype={"IncidntNum": str})
    rows["time"] = pd.to_datetime(rows["Date"].str[:10] + " " + rows["Time"])
    rows = rows[rows["Category"] == THEFT].drop_duplicates("IncidntNum")
    return rows[rows["time"].dt.normalize() <= LAST]


@pytest.fixture(scope="module")
def job(site, real_data):
    incidents = crimeclock.read_incidents(real_data / "sf" / "sf_2012.csv.gz")
    dataset = site.workspace.add_dataset(incidents)
    coarse = {"cell_size": 400, "slot_minutes": 120, "max_rounds": 1}
    spec = make_spec(model="street", categories=[THEFT], end=LAST, **coarse)
    yield site.product.finished(site.workspace.submit(dataset.id, spec).id)
    site.workspace.delete_dataset(dataset.id)


def column(tab, number):
    expect(tab.locator(".cases table")).to_have_attribute("aria-busy", "false")
    return tab.locator(f".cases tbody td:nth-child({number})").all_inner_texts()


def saved(tab, path):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save for Excel").click()
    download.value.save_as(path)
    return [row[0] for row in openpyxl.load_workbook(path)["Cases"].values][1:]


def test_a_cluster_opens_the_cases_in_its_ring(tab, job, thefts, tmp_path):
    tab.goto(f"/week?fit={job.id}")
    cluster = tab.locator(".week-clusters li").first
    name, link = cluster.locator("button").inner_text(), cluster.locator(".count-link")
    count = int(link.inner_text().split()[0])
    link.click()
    expect(tab.locator("h1")).to_have_text(f"{THEFT}: {count} incidents")

    asked = steps.address(tab)
    lon, lat, metres = map(float, asked["area"].split(",")[1:4])
    rows = thefts[thefts["time"] >= asked["first"]]
    same = np.ones(len(rows))
    rows = rows[Geod(ellps="WGS84").inv(lon * same, lat * same, rows["X"], rows["Y"])[2] <= metres]
    assert sorted(saved(tab, tmp_path / "ring.xlsx")) == sorted(rows["IncidntNum"])
    assert len(rows) == count
    assert name.endswith(tuple(pd.Series(column(tab, 4)).mode()))
    assert not accessibility_faults(tab)

    # The ring is drawn round the map's middle, and its cases lie about there.
    for across, down in product([0.5, 0.47, 0.53, 0.44, 0.56, 0.4, 0.6], repeat=2):
        tab.mouse.click(*steps.spot(tab, ".cases-map", across, down))
        if len(here := column(tab, 1)) < count:
            break
    assert "at the chosen dot" in tab.locator(".cases-status").inner_text()
    first = rows[rows["IncidntNum"] == here[0]].iloc[0]
    assert len(here) == ((rows["X"] == first["X"]) & (rows["Y"] == first["Y"])).sum()


def test_a_districts_night_opens_its_cases_and_they_sort(tab, job, thefts, tmp_path):
    night = thefts["time"] - pd.Timedelta(hours=20)
    rows = thefts[(thefts["PdDistrict"] == "CENTRAL") & (night.dt.hour < 8)]
    rows = rows[night[rows.index].dt.day_name() == "Saturday"]
    steps.open_map(tab, job.id, day="sat", time="20:00", hours=8, district="CENTRAL")
    link = tab.locator(".place .count-link")
    expect(link).to_have_text(str(len(rows)))
    link.click()
    expect(tab.locator(".lede")).to_contain_text(re.compile("CENTRAL.*Saturday 20:00–04:00"))

    for _ in range(2):
        tab.get_by_role("button", name="Case number").click()
    backwards = sorted(rows["IncidntNum"], key=int, reverse=True)
    assert column(tab, 1) == backwards[:100]
    tab.reload()
    assert column(tab, 1) == backwards[:100]
    assert saved(tab, tmp_path / "night.xlsx") == backwards

    tab.go_back()
    link = tab.locator(".ranking .count-link").first
    count = link.inner_text()
    link.click()
    expect(tab.locator("h1")).to_contain_text(f"{THEFT}: {count} incident")
