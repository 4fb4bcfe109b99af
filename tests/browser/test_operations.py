import json
import re
from dataclasses import replace
from datetime import date

import pytest
import shapely
from playwright.sync_api import expect

from crimeclock.crime_type import CrimeType
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.geography import OPERATION
from crimeclock_frontend.lookups.operations import Operation, keep_operation, operations
from tests.browser.steps import choose
from tests.support.browser import accessibility_faults, open_tab


@pytest.fixture(scope="module")
def city():
    return simulated_city()[0]


def test_from_drawing_an_area_to_the_printed_page(unsupervised, city):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(city)
    with open_tab(url) as page:
        page.goto("/operations")
        page.get_by_role("link", name="New operation").click()
        page.get_by_label("Name").fill("<b>Night</b> watch")
        choose(page, "Crime types", "BURGLARY")
        page.keyboard.press("Escape")
        outlook = page.locator("#operation-outlook")
        expect(outlook).to_contain_text("Click three or more corners")
        surface = page.locator("#operation-map .map-surface")
        west, south, east, north = workspace.city(dataset.id).region.bounds
        box = surface.bounding_box()
        pixels = (box["height"] - 32) / (north - south)  # the city fills the map's height
        for lon, lat in [*OPERATION.area.exterior.coords[:-1], (west + 0.05, south + 0.05)]:
            x, y = (lon - (west + east) / 2) * 0.79, (south + north) / 2 - lat
            at = {"x": box["width"] / 2 + x * pixels, "y": box["height"] / 2 + y * pixels}
            surface.click(position=at)
        page.get_by_role("button", name="Undo corner").click()
        expect(outlook).to_contain_text(re.compile(r"In 12 weeks here, a fall of \d+% or more"))
        page.get_by_label("First day").fill(str(OPERATION.period[0]))
        page.get_by_label("Last day").fill(str(OPERATION.period[1]))
        page.get_by_role("button", name="Save and read it").click()

        verdict = page.locator("#operation-verdict")
        expect(verdict.get_by_role("heading")).to_contain_text("Fell by about")
        expect(page.locator("#chart-operation .barlayer .point").first).to_be_visible()
        (kept,) = operations(workspace, dataset.id)
        drawn, rows = shapely.geometry.shape(kept.shape), city.table
        assert (drawn & OPERATION.area).area > 0.85 * (drawn | OPERATION.area).area
        chosen = (rows["category"] == "BURGLARY") & rows["time"].dt.date.between(*OPERATION.period)
        count = (chosen & shapely.intersects_xy(drawn, rows["lon"], rows["lat"])).sum()
        expect(verdict).to_contain_text(f"It recorded {count} incidents")

        assert accessibility_faults(page) == []

        with page.expect_popup() as opened:
            page.get_by_role("link", name="Page to print").click()
        printed = opened.value
        expect(printed.get_by_role("heading", level=1)).to_have_text("<b>Night</b> watch")
        expect(printed.locator("article")).to_contain_text(f"It recorded {count} incidents")
        assert len(re.findall(rb"/Type\s*/Page\b", printed.pdf(format="Letter"))) == 1

        in_ring = verdict.get_by_role("row", name="The ring").get_by_role("link").last
        count = in_ring.inner_text()
        in_ring.click()
        expect(page.locator("main")).to_contain_text(f"{count} incidents")

        page.go_back()
        page.get_by_text("Delete this operation").click()
        page.get_by_role("button", name="Delete for good").click()
        expect(page.get_by_text("“<b>Night</b> watch” was deleted.")).to_be_visible()
        page.goto(f"/operations?dataset={dataset.id}&operation={kept.id}")
        expect(page.get_by_text("That operation has been deleted")).to_be_visible()


def test_an_operation_follows_the_rows_and_can_be_changed(unsupervised, city, tmp_path):
    workspace, url = unsupervised
    end = date(2012, 7, 15)
    early = city.table[city.table["time"].dt.date <= end]
    dataset = workspace.add_dataset(replace(city, table=early, period=(city.period[0], end)))
    dates = dict(zip(("first", "last"), OPERATION.period, strict=True))
    kind = CrimeType(categories=["BURGLARY"], hours=(6, 23.5))
    kept = Operation(name="Patrols", kind=kind, districts=["Midtown"], **dates)
    keep_operation(workspace, dataset.id, kept)
    with open_tab(url) as page:
        page.goto("/operations")
        expect(page.get_by_text("Provisional until 26 Aug 2012")).to_be_visible()
        workspace.add_version(dataset, city)
        page.get_by_role("link", name="Patrols").click()
        expect(page.locator("#operation-verdict")).not_to_contain_text("Provisional")

        page.get_by_role("link", name="Change").click()
        page.get_by_text("A file", exact=True).click()
        (file := tmp_path / "area.geojson").write_text(shapely.to_geojson(OPERATION.area))
        page.locator("#operation-upload input").set_input_files(file)
        expect(page.get_by_text("Using area.geojson")).to_be_visible()
        page.get_by_role("button", name="Save and read it").click()
        expect(page.locator("#operation-verdict")).to_contain_text("Fell by about")
    (now,) = operations(workspace, dataset.id)
    assert now == kept.model_copy(update={"districts": (), "shape": now.shape})
    assert shapely.from_geojson(json.dumps(now.shape)).equals(OPERATION.area)
