"""The Fit page, from the form's controls to the job that they make."""

import json
from datetime import date

import pytest
import shapely
from playwright.sync_api import expect

from crimeclock.spec import make_spec
from crimeclock_frontend.pages.fit.form import Form
from crimeclock_workers.broker import folder_url
from tests.browser import steps
from tests.support.browser import open_tab
from tests.support.product import serving


@pytest.fixture
def workspace(unsupervised):
    return unsupervised[0]


@pytest.fixture
def dataset(site, workspace):
    region = site.workspace.dataset(site.dataset).region
    return workspace.add_dataset(site.workspace.incidents(site.dataset), region=region).id


@pytest.fixture
def tab(unsupervised):
    with open_tab(unsupervised[1]) as page:
        yield page


def submitted(workspace, tab):
    steps.press(tab, "Fit")
    expect(tab.locator("#fit-outcome")).to_contain_text("Waiting for a worker")
    return workspace.jobs()[0].spec


def geojson(name, shapes):
    features = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": about}
        for shape, about in shapes
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return {"name": name, "mimeType": "application/geo+json", "buffer": text.encode()}


def test_a_job_is_cancelled_retried_renamed_and_deleted(workspace, dataset, tab):
    job = workspace.submit(dataset, make_spec(model="nhpp"), "Waiting")
    steps.open_form(tab, dataset)
    row = steps.job_row(tab, "Waiting")
    for button, state in (("Cancel", "cancelled"), ("Retry", "queued")):
        steps.press(row, button)
        expect(row).to_have_attribute("data-state", state)
        assert workspace.job(job.id).state == state

    for name in (" ", "Kept"):
        steps.press(row, "Rename")
        tab.get_by_label("New name").fill(name)
        tab.keyboard.press("Enter")
        expect(tab.locator("#fit-job-problem .notice")).to_have_count(int(name == " "))
    steps.press(steps.job_row(tab, "Kept"), "Delete")
    assert workspace.job(job.id).name == "Kept"
    steps.press(tab, "Delete for good")
    expect(steps.job_row(tab, "Kept")).to_have_count(0)
    assert job.id not in [each.id for each in workspace.jobs()]


def test_progress_is_beside_the_button_and_ends_with_the_job(site, workspace, dataset, tab):
    steps.open_form(tab, dataset, Form(cell_size=2000))
    expect(tab.get_by_label("Street scale")).to_be_checked()
    expect(tab.get_by_label("Landmarks only (NHPP)")).to_be_visible()
    expect(tab.get_by_role("group", name="Covariance form")).to_be_hidden()
    steps.pick_type(tab, "ROBBERY")
    steps.form_holds(tab, "ROBBERY")
    submitted(workspace, tab)
    job, outcome = workspace.jobs()[0], tab.locator("#fit-outcome")
    assert (job.name, job.spec.model) == ("Robbery", "street")
    workspace.report_progress(job.id, state="running", stage="Sampling", fraction=0.5)
    expect(outcome.locator("progress")).to_have_attribute("value", "0.500")
    expect(outcome).to_be_in_viewport()
    workspace.finish(job.id, site.workspace.fit(site.nhpp))
    expect(outcome.get_by_role("link")).to_have_text(["Open the map", "Briefing"])
    expect(outcome.locator("progress")).to_have_count(0)
    steps.press(steps.job_row(tab, "Robbery"), "Delete")
    steps.press(tab, "Delete for good")
    expect(outcome).to_be_hidden()


def test_districts_and_landmarks_are_chosen_on_the_map(workspace, dataset, tab):
    steps.open_form(tab, dataset, Form(categories=["ASSAULT"]))
    steps.press(tab, "Suggest from the data")
    steps.form_holds(tab, "Peak 1")
    while (remove := tab.get_by_label("Remove this landmark")).count():
        remove.first.click()

    tab.get_by_text("Districts", exact=True).click()
    expect(tab.locator("#fit-summary")).to_contain_text("Choose districts")
    tab.mouse.click(*steps.spot(tab, "#fit-map"))
    steps.form_holds(tab, '"districts":[')
    steps.press(tab, "Place on the map")
    tab.mouse.click(*steps.spot(tab, "#fit-map"))
    steps.form_holds(tab, "Landmark 1")
    placed = json.loads(steps.address(tab)["form"])["landmarks"][0]
    steps.drag(tab, steps.spot(tab, "#fit-map"), steps.spot(tab, "#fit-map", 0.53))
    steps.press(tab, "Position, radius and tilt")
    steps.fill(tab, "Radius, m", "400")
    steps.form_holds(tab, "radius")

    tab.reload()
    spec = submitted(workspace, tab)
    (mark,) = spec.landmarks
    assert (mark.name, mark.radius) == ("Landmark 1", 400) and mark.lon > placed["lon"]
    assert shapely.contains_xy(shapely.geometry.shape(spec.region), placed["lon"], placed["lat"])
    assert [spec.region_name] == json.loads(steps.address(tab)["form"])["districts"]


def test_a_street_fit_takes_a_region_a_layer_and_a_split_by_date(workspace, dataset, tab):
    steps.open_form(tab, dataset, Form(models=["street"], region="file"))
    core = shapely.box(-122.44, 37.75, -122.40, 37.79)
    tab.locator("#fit-region-upload input").set_input_files(geojson("core.geojson", [(core, {})]))
    expect(tab.locator("#fit-summary")).to_contain_text("cells of")

    tab.get_by_text("Advanced", exact=True).click()
    upload = tab.locator("#fit-layer-upload input")
    upload.set_input_files({"name": "bad.geojson", "mimeType": "text/plain", "buffer": b"{"})
    expect(tab.locator("#fit-layer-list .notice")).to_contain_text("bad.geojson")
    bars = [(shapely.Point(-122.42, 37.76 + seats / 2000), {"seats": seats}) for seats in (10, 40)]
    for name in ("stops", "bars"):
        upload.set_input_files(geojson(f"{name}.geojson", bars))
        expect(tab.locator("#fit-layer-list")).to_contain_text(f"{name} · 2 shapes")
    steps.press(tab, "Remove stops")
    expect(tab.locator(".layer-row")).to_have_count(1)
    steps.choose(tab, "Value of each shape", "seats")
    steps.fill(tab, "Points are felt within", "150")
    steps.choose(tab, "Incidents held out for testing", "A later period")
    steps.fill(tab, "Test from", "2012-10-01")
    expect(tab.locator("#fit-summary")).to_contain_text("held out")

    spec = submitted(workspace, tab)
    assert [(each.name, each.values, each.radius) for each in spec.layers] == [
        ("bars", (10, 40), 150)
    ]
    assert (spec.model, spec.test_from, spec.region_name) == ("street", date(2012, 10, 1), "core")


def test_a_bad_choice_is_explained_before_any_work(dataset, tab):
    steps.open_form(tab, dataset, Form(models=["separable"]))
    expect(tab.get_by_role("group", name="Covariance form")).to_be_visible()
    tab.get_by_text("Advanced", exact=True).click()
    steps.fill(tab, "Cell size", "50")
    expect(tab.locator("#fit-summary")).to_contain_text("Use a cell size of")
    expect(tab.locator("#fit-submit")).to_be_disabled()
    steps.fill(tab, "Cell size", "")
    expect(tab.locator("#fit-submit")).to_be_enabled()


def test_the_page_says_when_there_is_no_worker_and_when_the_server_has_gone(tmp_path):
    alone = "--workers", "0", "--broker", folder_url(tmp_path / "broker")
    with (
        serving(tmp_path / "workspace", *alone) as product,
        open_tab(product.url, tolerate="/api/health") as tab,
    ):
        tab.goto("/fit")
        expect(tab.get_by_role("link", name="Add a file")).to_be_visible()
        expect(tab.locator("#health")).to_contain_text("No worker is running")
        product.press_ctrl_c()
        expect(tab.locator("#health")).to_contain_text("server is not answering")
