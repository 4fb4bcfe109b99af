"""Whole journeys through the real product: broker, workers, server and browser."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from crimeclock.study.naming import cell_names
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages.fit.form import Form
from tests.browser import steps
from tests.support.browser import open_tab
from tests.support.product import serving


def test_first_start_shows_a_map_with_no_click(tmp_path):
    with serving(tmp_path, welcome=True) as product, open_tab(product.url) as tab:
        tab.goto("/")
        steps.map_settled(tab)
        expect(tab.locator("#map-marks")).to_contain_text("Simulated data")
        expect(tab.locator(".map-notes")).to_contain_text("no incident here is real")
        hours = tab.locator(".stage h2 strong")
        steps.press(tab, "Play")
        # The clock runs meanwhile, so the picture is read before the hours that must then pass.
        before = steps.pixels(tab)
        expect(hours).not_to_have_text(hours.inner_text())
        assert steps.pixels(tab)["colours"] != before["colours"]


def test_two_models_from_the_form_give_roses_maps_and_a_comparison(site, tab):
    steps.open_form(tab, site.dataset, Form(max_rounds=1, models=["separable"]))
    steps.press(tab, "Burglary and robbery")
    tab.get_by_text("Advanced", exact=True).click()
    steps.fill(tab, "Cell size", "2000")
    tab.get_by_label("Landmarks only").check()
    expect(tab.locator("#fit-summary")).to_contain_text(re.compile(r"of 2,0\d\d m.*for 2 fits"))
    steps.press(tab, "Fit and compare")
    comparison = tab.get_by_role("link", name="Open the comparison").get_attribute("href")
    row = steps.job_row(tab, "Burglary and robbery, separable")
    expect(row).to_have_attribute("data-state", "done")

    row.get_by_role("link", name="Map").click()
    steps.map_settled(tab)
    tab.get_by_label("Window").select_option("30 min")
    seen = []
    for slot, hours in ((6, "05:00–05:30"), (32, "18:00–18:30")):
        tab.get_by_label("Time of day").fill(str(slot))
        expect(tab.locator(".stage h2")).to_contain_text(hours)
        seen.append((steps.pixels(tab), sum(steps.middle_colour(tab))))
    (dawn, pale), (evening, dark) = seen
    assert dawn["shape"] == evening["shape"]
    assert dark < pale  # the simulated city is quiet before dawn

    tab.get_by_role("link", name="Explore").click()
    roses = tab.locator("#chart-roses .barlayer .trace")
    expect(roses).to_have_count(3 * 7)
    assert roses.first.locator("path").count() >= 24

    tab.goto(comparison)
    expect(tab.locator("#compare-verdict h2").first).to_contain_text("Separable")
    table = tab.locator("#compare-verdict table")
    column = ["RPS" in head for head in table.locator("thead th").all_inner_texts()].index(True)
    separable, landmarks = (
        float(table.locator("tr", has_text=model).locator("> *").nth(column).inner_text())
        for model in ("Separable", "Landmarks only")
    )
    assert separable < landmarks
    expect(tab.locator("#compare-curves .scatterlayer .js-line").first).to_be_attached()
    expect(tab.locator("#compare-maps .map[data-painted]").nth(2)).to_be_visible()


def test_from_the_real_file_to_a_verdict(site, tab, real_data):
    tab.goto("/data")
    tab.locator("#data-upload input").set_input_files(real_data / "sf" / "sf_2012.csv.gz")
    steps.press(tab, "Import")
    tab.get_by_role("link", name="Fit a model").click()
    steps.pick_type(tab, "DRUG/NARCOTIC")
    steps.form_holds(tab, "DRUG/NARCOTIC")

    tab.get_by_text("Box", exact=True).click()
    expect(tab.locator("#fit-summary")).to_contain_text("Drag on the map")
    steps.drag(
        tab, steps.spot(tab, "#fit-map", 0.55, 0.22), steps.spot(tab, "#fit-map", 0.75, 0.55)
    )
    steps.form_holds(tab, '"box":')
    steps.press(tab, "Place on the map")
    tab.mouse.click(*steps.spot(tab, "#fit-map", 0.66, 0.36))
    tab.get_by_label("Landmark name").last.fill("Corner")
    tab.get_by_text("Advanced", exact=True).click()
    steps.fill(tab, "Cell size", "1100")
    tab.get_by_label("Street scale").uncheck()
    for model in ("Landmarks only", "Separable", "Nonseparable"):
        tab.get_by_role("checkbox", name=re.compile(f"^{model}")).check()
    steps.fill(tab, "Most rounds", "1")
    steps.form_holds(tab, "max_rounds")
    steps.press(tab, "Fit and compare")
    tab.get_by_role("link", name="Open the comparison").click()

    expect(tab.locator("#compare-verdict h2").first).to_contain_text(
        re.compile("best|no clear", re.I)
    )
    for model in ("Separable", "Nonseparable", "Landmarks only"):
        expect(tab.locator("#compare-verdict tbody")).to_contain_text(model)
    specs = [site.workspace.job(id).spec for id in steps.address(tab)["fits"].split(",")]
    assert [spec.model for spec in specs] == ["nhpp", "separable", "nonseparable"]
    assert len({spec.model_copy(update={"model": "nhpp"}).model_dump_json() for spec in specs}) == 1
    box, mark = shapely.geometry.shape(specs[0].region), specs[0].landmarks[-1]
    assert (specs[0].categories, mark.name) == (("DRUG/NARCOTIC",), "Corner")
    assert shapely.contains_xy(box, mark.lon, mark.lat)
    assert box.within(shapely.box(-122.47, 37.73, -122.35, 37.82))  # the city's north-east


def readings(tab):
    """The colour in the middle of the map, and what the pointer finds at a few places."""
    found = [steps.middle_colour(tab)]
    for across, down in ((0.35, 0.8), (0.5, 0.3), (0.7, 0.6)):
        tab.mouse.move(*steps.spot(tab, across=across, down=down))
        found.append(tab.locator(".stage .map-tip").inner_text())
    return found


def test_the_view_holds_across_midnight_and_a_reload(site, tab):
    steps.open_map(tab, site.separable, time="23:30")
    whole = steps.pixels(tab)
    tab.mouse.move(*steps.spot(tab, across=0.6, down=0.5))
    tab.mouse.wheel(0, -240)
    tab.wait_for_url(re.compile("map="))
    zoomed, camera = steps.pixels(tab), steps.address(tab)["map"]
    assert zoomed["shape"] != whole["shape"]

    calls, seen = [], [zoomed]
    tab.on("request", lambda request: calls.append(request.url))
    headline = tab.locator(".stage h2")
    for keys, title in [
        (["ArrowRight"], "Friday night 00:00–00:30"),
        (["ArrowRight"] * 4, "Friday 02:00–02:30"),  # round the end of the slider
        (["ArrowLeft"], "Friday night 01:30–02:00"),
    ]:
        for key in keys:
            tab.keyboard.press(key)
        expect(headline).to_have_text(title)
        seen.append(steps.pixels(tab))
    assert [url for url in calls if not url.endswith("/api/health")] == []
    steps.press(tab, "Tue")
    seen.append(steps.pixels(tab))
    assert len({each["colours"] for each in seen}) == len(seen)
    assert {each["shape"] for each in seen} == {zoomed["shape"]}

    tab.wait_for_url(re.compile("day=tue"))
    assert steps.address(tab)["map"] == camera
    before = readings(tab)
    tab.reload()
    steps.map_settled(tab)
    expect(headline).to_have_text("Tuesday night 01:30–02:00")
    assert readings(tab) == before


def test_a_cell_and_a_district_match_their_exports(site, tab):
    fit = site.workspace.fit(site.separable)
    cell = int(fit.study.counts.sum(axis=(1, 2)).argmax())
    districts = dataset_districts(site.workspace, site.dataset)
    district = districts[0]
    steps.open_map(tab, site.separable, hours=6, map=steps.centred_on(fit, cell))

    def check(title, area):
        expect(tab.locator(".place h2")).to_have_text(title)
        steps.map_settled(tab)
        expect(tab.locator(".curve :is(.band, .mean)")).to_have_count(2)
        *said, low, high = steps.numbers_in(tab.locator(".forecast tbody tr").first.inner_text())
        predicted = fit.predict(area, (22, 4), "Fri")
        mean = predicted.mean
        assert said == ([pytest.approx(mean, 5e-3)] if mean >= 0.5 else [1, round(1 / mean)])
        assert (low, high) == (predicted.low, predicted.high)
        recorded = steps.numbers_in(tab.locator(".forecast td").last.inner_text())[0]
        steps.press(tab, "Export")
        with tab.expect_download() as download:
            tab.get_by_role("link", name="Cells as a table").click()
        tab.keyboard.press("Escape")
        table = pd.read_csv(download.value.path())
        assert table["expected"].sum() == pytest.approx(mean, 5e-3)
        assert np.round(table["observed"].sum()) == recorded

    tab.mouse.click(*steps.spot(tab, down=0.6))
    check(cell_names(fit.study, districts)[cell], [cell])

    name = shapely.maximum_inscribed_circle(district.geometry & fit.study.grid.outline()).coords[0]
    steps.open_map(tab, site.separable, hours=6, map="{},{},16".format(*name))
    tab.mouse.click(*steps.spot(tab))
    check(district.name, district)
