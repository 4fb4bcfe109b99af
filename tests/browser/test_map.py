from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.colors
import pytest
from playwright.sync_api import expect

from crimeclock.answers.planning import plan
from crimeclock.study.naming import cell_names
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages.map.layers import describe_fit
from crimeclock_frontend.shell.theme import RAMPS
from tests.browser import steps
from tests.support.browser import open_tab


@pytest.fixture
def fit(site):
    return site.workspace.fit(site.separable)


@pytest.fixture
def cell(fit):
    """A busy cell, but not one at the top of the colour scale."""
    return int(fit.study.counts.sum(axis=(1, 2)).argsort()[-5])


@pytest.fixture
def name(site, fit, cell):
    return cell_names(fit.study, dataset_districts(site.workspace, site.dataset))[cell]


def points_at(tab, name):
    """Just below the middle of the map, where no district's name is in the way."""
    tab.mouse.move(*steps.spot(tab, down=0.6))
    expect(tab.locator(".stage .map-tip")).to_contain_text(name)


def test_every_layer_shows_the_fits_own_numbers(site, tab, fit, cell, name):
    study = fit.study
    when = study.clock.window(23, 3, ["Sun"])  # runs on into Monday, the start of the week
    draws = fit.cell_counts(when)[:, cell] / study.grid.area[cell] / 4
    threshold = float(np.quantile(draws, 0.3))
    expected = {
        "Expected": draws.mean(),
        "Uncertainty": 100 * draws.std() / draws.mean(),
        "Chance above": 70,
        "Busy hours": draws.mean() / fit.mean_rate[cell, :, 6].mean(),
        "Busy days": draws.mean() / fit.mean_rate[cell][study.clock.window(23, 3, range(6))].mean(),
        "Recorded": (study.counts + study.test.counts)[cell][when].sum(),
    }
    view = {"day": "sun", "time": "23:00", "hours": 4, "above": threshold}
    steps.open_map(tab, site.separable, map=steps.centred_on(fit, cell), **view)

    low, high = describe_fit(fit, [], None)["rateRange"]
    scale = plotly.colors.make_colorscale(RAMPS["light"]["rate"])
    position = np.log(draws.mean() / low) / np.log(high / low)
    colour = plotly.colors.sample_colorscale(scale, float(position), colortype="tuple")[0]
    assert steps.middle_colour(tab) == pytest.approx(255 * np.array(colour), abs=3)

    for layer, value in expected.items():
        steps.press(tab, layer)
        steps.map_settled(tab)
        points_at(tab, name)
        shown = steps.numbers_in(tab.locator(".stage .map-tip strong").inner_text())
        assert shown == [pytest.approx(value, rel=0.01, abs=0.5 * (value > 9))], layer


def test_the_plan_is_the_librarys_and_downloads(site, tab, fit):
    steps.open_map(tab, site.separable, time="20:00")
    steps.press(tab, "Plan a shift")
    steps.fill(tab, "Size of the plan", "3")
    rows = tab.locator(".ranks tbody tr:not(.cautioned)")
    expect(rows).to_have_count(3)
    expect(tab.locator(".plan-summary")).to_contain_text("Friday 20:00–04:00")
    planned = plan(fit, "Fri", (20, 4), cells=3)
    cells = [place.cell for place in planned.places]
    listed = rows.locator("button").evaluate_all("(all) => all.map((b) => +b.dataset.cell)")
    assert listed == [cell for area in planned.areas for cell in area.cells]
    with tab.expect_download() as download:
        tab.get_by_role("link", name="CSV", exact=True).click()
    assert list(pd.read_csv(download.value.path())["cell"]) == cells

    tab.get_by_label("Unit of the plan").select_option("sq mi")
    steps.fill(tab, "Size of the plan", "0.00001")
    expect(tab.locator(".ranking .notice")).to_contain_text("less than one cell")


def test_every_export_in_the_menu_downloads(site, tab):
    steps.open_map(tab, site.separable, hours=8)
    steps.press(tab, "Export")
    links = tab.locator("#map-exports a, .map-actions > a")
    expect(links.nth(8)).to_be_visible()
    for link in links.all():
        assert tab.request.get(link.get_attribute("href")).ok, link.inner_text()
    with tab.expect_download() as download:
        steps.press(tab, "This map as a picture (PNG)")
    picture = download.value.path().read_bytes()
    assert picture.startswith(b"\x89PNG") and len(picture) > 30_000


def test_a_nonsense_address_falls_back_and_a_lost_fit_is_named(site, tab):
    nonsense = {"day": "x", "hours": "-3", "layer": "constructor", "cell": "length", "map": "1,2"}
    steps.open_map(tab, site.separable, **nonsense)
    expect(tab.locator(".stage h2")).to_have_text("Friday 22:00–22:30")
    expect(tab.locator(".place h2")).to_have_text("The whole region")
    tab.goto("/?fit=deleted")
    expect(tab.get_by_role("heading", name="No such fit")).to_be_visible()


def test_another_fit_keeps_the_hour_and_the_zoom(site, tab, fit, cell, name):
    steps.open_map(tab, site.separable, map=steps.centred_on(fit, cell))
    before = steps.middle_colour(tab)
    tab.locator("#map-fit").click()
    tab.locator(f"[role=option][value={site.nhpp}]").click()
    expect(tab.locator("#map-widget")).to_have_attribute("data-job", site.nhpp)
    expect(tab.locator(".stage h2")).to_have_text("Friday 22:00–22:30")
    assert steps.middle_colour(tab) != before
    points_at(tab, name)


@pytest.fixture
def stepped(unsupervised):
    workspace, url = unsupervised
    with open_tab(url) as tab:
        yield workspace, tab


def test_a_provisional_map_is_marked_and_replaced_in_place(site, stepped, fit, cell, name):
    workspace, tab = stepped
    tab.goto("/")
    expect(tab.get_by_role("link", name="Add a file")).to_be_visible()
    dataset = workspace.add_dataset(site.workspace.incidents(site.dataset))
    job = workspace.submit(dataset.id, fit.spec)
    tab.goto(f"/?time=22:00&map={steps.centred_on(fit, cell)}")
    expect(tab.locator("#map-waiting")).to_contain_text("A first map will appear here")

    rough = replace(fit.surface, rate=fit.surface.rate[:1] / 2)
    rough = replace(fit, surface=replace(rough, weekly=rough.weekly[:1]), posterior={})
    workspace.report_progress(job.id, replace(rough, provisional=True), state="running")
    steps.map_settled(tab)
    marked = tab.locator("#map-marks, .map-notes").filter(has_text="Provisional")
    expect(marked).to_have_count(2)
    early = steps.middle_colour(tab)

    workspace.finish(job.id, replace(fit, posterior={"sigma2": np.arange(400.0).reshape(4, -1)}))
    expect(marked).to_have_count(0)
    expect(tab.locator("#map-marks")).to_contain_text("Not converged")
    assert steps.middle_colour(tab) != early
    points_at(tab, name)

    failing = workspace.submit(dataset.id, fit.spec.model_copy(update={"seed": 1}))
    tab.goto(f"/?fit={failing.id}")
    workspace.fail(failing.id, "The disk is full.")
    expect(tab.locator("#map-waiting")).to_contain_text("The disk is full.")
