"""What must hold on every page: they are accessible, and users' text stays text."""

import pytest
from playwright.sync_api import expect

import crimeclock
from crimeclock.incidents import Incidents
from crimeclock_frontend.app import PAGES
from tests.browser import steps
from tests.support.browser import accessibility_faults, open_tab
from tests.support.pages import FORMULA, MARKUP

DRAWN = {
    "/": ".place-body[aria-busy=false]",
    "/week": "#week-refit",  # test_week.py sees it with a forecast
    "/operations": ".page .empty",  # test_operations.py sees it with one
    "/explore": "#chart-roses .barlayer",
    "/fit": "#fit-map[data-painted]",
    "/compare": "#compare-curves .scatterlayer",
    "/model": ".js-plotly-plot .scatterlayer",
    "/data": ".map-surface",
}
every_page = pytest.mark.parametrize("path", [page.path for page in PAGES if page.menu])


def settle(tab, path):
    tab.wait_for_selector(DRAWN[path], state="attached")
    expect(tab.locator("[data-dash-is-loading=true]")).to_have_count(0)


@every_page
def test_axe_finds_no_serious_fault_in_light_or_dark(site, tab, path):
    tab.goto(f"{path}?fit={site.separable}&fits={site.separable},{site.nhpp}&time=22:00")
    settle(tab, path)
    tab.add_style_tag(content="* { transition: none !important }")  # or colours are read midway
    tab.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert accessibility_faults(tab) == []
    steps.press(tab, "Switch between light and dark")
    expect(tab.locator("html")).to_have_attribute("data-theme", "dark")
    settle(tab, path)
    assert accessibility_faults(tab) == []


@pytest.fixture(scope="module")
def hostile(site):
    """A fit whose file, categories, districts, landmarks and own name are all hostile."""
    workspace, like = site.workspace, site.workspace.job(site.nhpp).spec
    table = workspace.incidents(site.dataset).table
    table = table[table["category"].isin(["ASSAULT", "ROBBERY"])]
    table = table.assign(
        category=[MARKUP if name == "ASSAULT" else FORMULA for name in table["category"]],
        district=[MARKUP if lat > 37.76 else FORMULA for lat in table["lat"]],
    )
    incidents = Incidents.from_table(table, name=f"{MARKUP}{FORMULA}.csv")
    marks = [
        mark.model_copy(update={"name": name})
        for mark, name in zip(like.landmarks, (MARKUP, FORMULA), strict=True)
    ]
    dataset = workspace.add_dataset(incidents, landmarks=marks)
    fit = crimeclock.fit(incidents, like, categories=(MARKUP, FORMULA), landmarks=marks, workers=1)
    return workspace.add_fit(dataset.id, fit, f"{MARKUP} {FORMULA}").id


def shows_as_text(tab):
    for name in (MARKUP, FORMULA):
        expect(tab.locator("#page").get_by_text(name).filter(visible=True).first).to_be_visible()
    assert tab.locator("img[src=x], [onerror]").count() == 0


@pytest.mark.parametrize("path", sorted(DRAWN.keys() - {"/week", "/operations"}))
def test_hostile_names_show_as_text(hostile, tab, path):
    tab.goto(f"{path}?fit={hostile}&fits={hostile}&time=22:00&district={MARKUP}&cell=20")
    settle(tab, path)
    shows_as_text(tab)


def test_a_hostile_upload_shows_as_text(site):
    rows = [
        f"2012-03-{1 + n % 28:02} {n % 24:02}:{n:02},-122.4{n:02},37.7{n % 9},{name}"
        for n, name in enumerate([MARKUP, FORMULA] * 30)
    ]
    text = "\n".join([f"time,longitude,latitude,category,{MARKUP}", *(f"{row},x" for row in rows)])
    with open_tab(site.product.url, theme="dark") as tab:
        tab.goto("/data")
        file = {"name": f"{MARKUP}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        tab.locator("#data-upload input").set_input_files(file)
        expect(tab.locator("#data-import")).to_be_enabled()
        shows_as_text(tab)
        assert accessibility_faults(tab) == []
