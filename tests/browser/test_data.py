import json
import re
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest
import shapely
from playwright.sync_api import expect
from pyproj import Transformer

from tests.support.browser import accessibility_faults, chromium, open_tab
from tests.support.exports import PLAIN, assert_read, cells, made_up, write_csv
from tests.support.leaks import leaks
from tests.support.product import serving
from tests.support.socrata import ROWS_A_YEAR, portal, settings_for


@pytest.fixture(scope="module")
def datasf():
    with portal() as server:
        yield server


@pytest.fixture(scope="module")
def product(tmp_path_factory, datasf):
    """A workspace of its own, since new data sets change what the other pages open on."""
    chromium()
    folder = tmp_path_factory.mktemp("data")
    settings = settings_for(datasf.url, folder / "cache")
    with serving(folder / "workspace", "--workers", "1", env=settings) as running:
        yield running


@pytest.fixture
def tab(product):
    with open_tab(product.url, tolerate=r"status of 400.*/upload/") as page:
        page.goto("/data")
        yield page


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def choose(tab, label, option):
    field = tab.get_by_label(label, exact=True).and_(tab.locator("input"))
    field.click()
    field.fill(option)
    tab.get_by_role("option", name=option).click()


def stored(tab, product):
    tab.wait_for_url(re.compile("dataset="))
    return product.workspace.dataset(tab.url.rpartition("=")[2])


def test_a_file_is_reviewed_corrected_imported_renamed_and_deleted(tab, product, tmp_path):
    rows = made_up(300)
    rows[:30] = [replace(row, lon=-87.7001, lat=41.8001) for row in rows[:30]]
    rows[30] = replace(rows[30], lon=0, lat=0)
    layout = PLAIN | {"Victim": "<b>Bloggs</b>", "Unit": lambda row: f"Unit {row.number % 2}"}
    tab.locator("#data-upload input").set_input_files(write_csv(tmp_path / "a.csv", rows, layout))

    report = tab.locator("#data-report")
    expect(report).to_contain_text("300rows kept")
    expect(report).to_contain_text("Placeholder coordinates1row 31: 0, 0")
    expect(report).to_contain_text("police station")
    expect(tab.locator("#data-preview")).to_contain_text("<b>Bloggs</b>")
    tab.get_by_label("Leave it out").click()
    expect(report).to_contain_text("270rows kept")
    choose(tab, "Category", "Unit")
    expect(report).to_contain_text("Unit 1")
    tab.reload()
    expect(report).to_contain_text("Unit 1")
    assert not accessibility_faults(tab)

    press(tab, "Import")
    dataset = stored(tab, product)
    incidents = product.workspace.incidents(dataset.id)
    assert incidents.placed["lon"].tolist() == [row.lon for row in rows[31:]]
    assert set(incidents.categories) == {"Unit 0", "Unit 1"}
    assert not list((product.workspace.scratch / "uploads").iterdir())

    for box, words in (((0, 0, 1, 1), "none of the"), ((-88, 41, -87, 42), "1 district from")):
        area = {"type": "Feature", "geometry": shapely.box(*box).__geo_interface__}
        (path := tmp_path / "areas.geojson").write_text(json.dumps(area))
        tab.locator("#data-districts input").set_input_files(path)
        expect(tab.locator("#page")).to_contain_text(words)

    tab.get_by_label("Name", exact=True).fill("Spring <i>2023</i>")
    press(tab, "Rename")
    expect(tab.locator(".data-sets")).to_contain_text("Spring <i>2023</i>")
    tab.get_by_text("Delete this data set").click()
    press(tab, "Delete for good")
    expect(tab.locator("#data-done")).to_contain_text("has been deleted")
    assert dataset.id not in [each.id for each in product.workspace.datasets()]


def test_questions_come_one_at_a_time(tab, product, tmp_path):
    rows = [row for row in made_up(200, seed=1) if row.time.day <= 12]
    project = Transformer.from_crs(4326, 32616, always_xy=True).transform
    layout = {
        "Date": "{r.time:%d/%m/%Y %H:%M}",
        "Offence": "{r.offence}",
        "X": lambda row: project(row.lon, row.lat)[0],
        "Y": lambda row: project(row.lon, row.lat)[1],
    }
    book = openpyxl.Workbook(write_only=True)
    for title, part in (("North", rows[:9]), ("South", rows)):
        sheet = book.create_sheet(title)
        for row in cells(part, layout):
            sheet.append(row)
    book.save(tmp_path / "two.xlsx")
    tab.locator("#data-upload input").set_input_files(tmp_path / "two.xlsx")

    question = tab.locator("#data-question")
    expect(question).to_contain_text("Which holds the incidents?")
    expect(tab.get_by_role("button", name="Import and fit")).to_be_disabled()
    assert not accessibility_faults(tab)
    tab.get_by_role("radio", name="South").click()
    expect(question).to_contain_text("Which coordinate system")
    choose(tab, "Search by name or by EPSG code", "EPSG:32616")
    tab.get_by_role("radio", name="Day first").click()
    expect(question).to_be_hidden()
    press(tab, "Import")
    dataset = stored(tab, product)
    assert dataset.name == "two.xlsx, South"
    assert_read(product.workspace.incidents(dataset.id), rows)


def test_an_unusable_file_says_why_and_is_discarded(tab, product, tmp_path):
    path = write_csv(tmp_path / "months.csv", made_up(), PLAIN | {"Date": "{r.time:%Y-%m}"})
    tab.locator("#data-upload input").set_input_files(path)
    expect(tab.locator("#data-question")).to_contain_text("months.csv has no day")
    review = tab.url
    press(tab, "Discard")
    expect(tab.locator("#data-done")).to_be_visible()
    assert not list((product.workspace.scratch / "uploads").iterdir())
    tab.goto(review)
    expect(tab.locator("#page")).to_contain_text("That upload is gone")


def test_a_data_set_grows_is_undone_and_keeps_no_house_number(tab, product, tmp_path):
    rows = sorted(made_up(400, "Toronto"), key=lambda row: row.time)
    rows[::10] = [replace(row, lon=-79.4001, lat=43.7001, offence="Theft") for row in rows[::10]]
    layout = PLAIN | {
        "Address": lambda row: "74517 <b>Oak</b> St" if row.lon == -79.4001 else "86213 Elm Ave",
        "Premises": lambda row: ("House", "Shop")[row.number % 2],
        "Narrative": "Caller {r.number} lives at 91237 Ash Rd",
    }
    files = [
        write_csv(tmp_path / f"{start}.csv", rows[start : start + 200], layout)
        for start in (0, 100, 200)
    ]
    tab.locator("#data-upload input").set_input_files(files[:2])
    point = tab.locator(".data-point")
    expect(point).to_contain_text("74500 block of <b>Oak</b> St has 30 rows (10.0%)")
    expect(point).to_contain_text("100% Theft")
    expect(point).not_to_contain_text("police station")
    tab.get_by_role("checkbox", name="Narrative").click()
    expect(tab.locator("#data-preview")).to_contain_text("For filtersNarrative")
    press(tab, "Import")
    dataset = stored(tab, product)
    assert (dataset.name, dataset.rows) == ("0.csv and 1 more file", 300)

    rows[250] = replace(rows[250], offence="Assault")
    tab.locator("#data-newer input").set_input_files(write_csv(files[2], rows[200:], layout))
    expect(tab.locator("#data-prospect")).to_contain_text("100new rows99repeated1corrected")
    assert not accessibility_faults(tab)
    press(tab, "Add these rows")
    expect(tab.locator("#page")).to_contain_text("Undoing would leave 300 rows")
    grown = product.workspace.incidents(dataset.id)
    assert_read(grown, rows)
    assert grown.coded == ["Premises", "Narrative"] and not accessibility_faults(tab)
    assert not leaks(product.workspace.root, "74517", "86213", "91237")
    tab.get_by_role("button", name="Leave it out").click()
    expect(tab.locator("#page")).to_contain_text("Undoing would leave 400 rows")
    press(tab, "Undo leaving out 74500 block of <b>Oak</b> St")
    expect(tab.locator("#page")).to_contain_text("Undoing would leave 300 rows")
    press(tab, "Undo adding 200.csv")
    expect(tab.locator("#data-done")).to_contain_text("is back to 300 rows")
    expect(tab.locator("#data-undo")).to_be_hidden()
    assert product.workspace.dataset(dataset.id) == dataset

    for east, words in ((0, "nowhere near the incidents"), (-79.4, "1 named street from")):
        line = shapely.LineString([(east, 43.6), (east, 43.8)]).__geo_interface__
        street = {"type": "Feature", "geometry": line, "properties": {"name": "Oak St"}}
        (path := tmp_path / "streets.geojson").write_text(json.dumps(street))
        tab.locator("#data-streets input").set_input_files(path)
        expect(tab.locator("#page")).to_contain_text(words)


def test_datasf_is_contacted_only_on_request(tab, product, datasf):
    expect(tab.get_by_role("button", name="Download")).to_be_visible()
    assert not datasf.requests
    datasf.mishaps = [404, 404]
    press(tab, "Download")
    expect(tab.locator("#data-download-status")).to_contain_text("status 404")
    press(tab, "Download")
    dataset = stored(tab, product)
    assert (dataset.name, dataset.rows) == ("San Francisco 2012", ROWS_A_YEAR)


def test_another_column_or_clock_is_one_click_away(tab, product, tmp_path):
    rows = made_up(400)
    layout = {
        "First seen": "{r.time:%FT%T}Z",
        "Start": lambda r: f"{rows[r.number % 400].time:%FT%T}Z",
    }
    layout |= {name: cell for name, cell in PLAIN.items() if name != "Date"}
    tab.locator("#data-upload input").set_input_files(write_csv(tmp_path / "z.csv", rows, layout))

    report = tab.locator("#data-report")
    expect(report.get_by_role("img", name="Rows round the clock")).to_have_count(2)
    expect(report).to_contain_text("Converted from UTC (in use)")
    expect(report).not_to_contain_text("--")
    assert not accessibility_faults(tab)
    press(tab, "Use 'Start'")
    expect(report).to_contain_text("date and time from 'Start'")
    press(tab, "Use 'First seen'")
    expect(report).to_contain_text("date and time from 'First seen'")
    press(tab, "Keep as written")
    expect(report).to_contain_text("were kept as written")
    expect(report.get_by_role("img", name="Rows round the clock")).to_have_count(0)
    press(tab, "Import")
    assert_read(product.workspace.incidents(stored(tab, product).id), rows)


def add(tab, path):
    tab.locator("#data-newer input").set_input_files(path)
    return tab.locator("#data-prospect")


def test_overlapping_older_and_foreign_exports_are_told_apart(tab, product, tmp_path):
    rows = sorted(made_up(600, "Berlin"), key=lambda row: row.time)
    rows[::10] = [replace(row, lon=13.4001, lat=52.5101) for row in rows[::10]]
    layout = PLAIN | {"RP": lambda row: ("ILSA VANTRY", "OREN QUILL")[row.number % 2]}
    first = write_csv(tmp_path / "first.csv", rows[:400], layout)
    tab.locator("#data-upload input").set_input_files(first)
    expect(tab.get_by_role("checkbox", name="RP")).not_to_be_checked()
    tab.get_by_role("checkbox", name="Case Number").uncheck()
    expect(tab.get_by_role("checkbox", name="Case Number")).not_to_be_checked()
    tab.get_by_label("Leave it out").click()
    expect(tab.locator("#data-report")).to_contain_text("40left out")
    press(tab, "Import")
    dataset = stored(tab, product)
    assert not product.workspace.incidents(dataset.id).has_cases
    assert not leaks(product.workspace.root, "VANTRY", "QUILL")

    rows[301] = replace(rows[301], offence="Arson")
    newer = write_csv(tmp_path / "newer.csv", rows[200:333] + rows[334:], layout)
    expect(add(tab, newer)).to_contain_text("180new rows178repeated1corrected1withdrawn40left out")
    expect(tab.locator("#data-report")).to_contain_text("40left out")
    tab.get_by_role("checkbox", name="Case Number").check()
    expect(tab.locator("#data-prospect")).to_contain_text("It gains case numbers")
    press(tab, "Add these rows")
    expect(tab.locator("#page")).to_contain_text("A suspicious point60")

    expect(add(tab, first)).to_contain_text("0new rows360repeated0corrected")
    expect(tab.locator("#data-prospect")).to_contain_text("It is an older export")
    press(tab, "Add these rows")
    expect(tab.locator("#page")).to_contain_text("539rows kept")
    assert product.workspace.incidents(dataset.id).categories["Arson"] == 1

    week = [replace(r, lon=r.lon + 0.25, time=r.time + timedelta(7)) for r in rows[-30:]]
    foreign = write_csv(tmp_path / "foreign.csv", week, layout)
    expect(add(tab, foreign)).to_contain_text(re.compile("about 1[678].* km from the earlier"))
    with tab.expect_navigation():
        press(tab, "Discard")

    tab.goto(f"/data?dataset={dataset.id}")
    areas = [
        {
            "geometry": shapely.box(west, 52, west + 0.4, 53).__geo_interface__,
            "properties": {"OBJECTID": at, "DIST_NO": 11 + at, "Stadtkreis": name},
        }
        for at, (west, name) in enumerate(((13.0, "West"), (13.4, "Ost")))
    ]
    (path := tmp_path / "areas.geojson").write_text(json.dumps({"features": areas}))
    tab.locator("#data-districts input").set_input_files(path)
    names = tab.get_by_label("Names of the districts").and_(tab.locator("input"))
    expect(names).to_have_value("DIST_NO: 11, 12")
    names.click()
    with tab.expect_navigation():
        tab.get_by_role("option", name="Stadtkreis: West, Ost").click()
    expect(names).to_have_value("Stadtkreis: West, Ost")
    assert [each.name for each in product.workspace.city(dataset.id).districts] == ["Ost", "West"]
    assert not accessibility_faults(tab)
