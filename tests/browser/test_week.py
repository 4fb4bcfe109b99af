"""One type's own week, on a corner of the simulated city whose district names would run."""

import re
from dataclasses import replace
from datetime import date

import pytest
import shapely
from playwright.sync_api import expect

from crimeclock import read_incidents
from crimeclock.simulation.geography import CLUSTER
from crimeclock.simulation.writing import write_incidents
from crimeclock.spec import make_spec
from crimeclock_workers.store.weekly import Round
from tests.browser import steps
from tests.support.browser import accessibility_faults, open_tab
from tests.support.jobs import city
from tests.support.pages import FORMULA, MARKUP

REGION = shapely.box(
    CLUSTER.lon - 0.03, CLUSTER.lat - 0.03, CLUSTER.lon + 0.03, CLUSTER.lat + 0.005
)
LAST = date(2012, 12, 16)  # of the first export: before the planted cluster


def rows(first, last):
    table = city()[0].table
    table = table[table["time"].dt.date.between(first, last) & (table["category"] == "ASSAULT")]
    table = table[shapely.contains_xy(REGION, table["lon"], table["lat"])]
    sides = [MARKUP if lon < CLUSTER.lon + 0.01 else FORMULA for lon in table["lon"]]
    return table.assign(district=sides)


def export(path, first, last):
    write_incidents(replace(city()[0], table=rows(first, last)), path)
    return path


@pytest.fixture(scope="module")
def old(site, tmp_path_factory):
    path = export(tmp_path_factory.mktemp("week") / "first.csv", date(2012, 6, 1), LAST)
    dataset = site.workspace.add_dataset(read_incidents(path), region=REGION)
    Round(site.workspace, dataset).follow([])  # these tests are of a fit that was made by hand
    coarse = {"cell_size": 400, "slot_minutes": 120, "max_rounds": 1}
    spec = make_spec(model="street", categories=["ASSAULT"], region=dataset.region, **coarse)
    return site.product.finished(site.workspace.submit(dataset.id, spec).id)


def settled(tab):
    tab.wait_for_selector("#week-map[data-painted]")
    tab.wait_for_selector("#chart-weeks .barlayer")


def test_a_newer_export_is_added_fitted_read_and_briefed(site, old, tab, tmp_path):
    tab.goto(f"/week?fit={old.id}")
    headlines = tab.locator(".week-headlines h2")
    expect(headlines.nth(1)).to_have_text(re.compile("Nothing unusual|No unusual cluster"))
    tab.goto(f"/data?dataset={old.dataset_id}")
    newer = export(tmp_path / "newer.csv", date(2012, 12, 3), date(2012, 12, 31))
    tab.locator("#data-newer input").set_input_files(newer)
    steps.press(tab, "Add these rows")
    steps.press(tab, "Bring up to date")

    expect(tab.locator("#week-status progress")).to_be_visible()
    settled(tab)
    assert site.workspace.job(steps.address(tab)["fit"]).updates == old.id
    expect(tab.locator(".lede")).to_contain_text("Monday 31 Dec 2012")
    expect(tab.locator(".offer")).to_have_count(0)
    last_week, fortnight = (rows(date(2012, 12, day), date(2012, 12, 31)) for day in (25, 18))
    expect(headlines.first).to_contain_text(f"{last_week['incident'].nunique()} recorded")
    total = tab.locator(".week-pair tfoot td").first
    expect(total).to_have_text(str(fortnight["incident"].nunique()))
    expect(headlines.nth(1)).to_have_text("1 unusual cluster")
    cluster = tab.locator(".week-clusters button")
    ruler = tab.locator("#week-map .map-ruler")
    whole = ruler.inner_text()
    cluster.click()
    expect(ruler).not_to_have_text(whole)

    for name, count in fortnight.groupby("district")["incident"].nunique().items():
        row = tab.locator(".week-pair tbody tr").filter(has_text=name)
        expect(row.locator("td").first).to_have_text(str(count))
    expect(tab.locator(".week-pair tbody tr")).to_have_count(2)
    assert tab.locator("img[src=x], [onerror]").count() == 0
    assert accessibility_faults(tab) == []

    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Briefing").click()
    briefing = opened.value
    expect(briefing.locator("body")).to_contain_text(cluster.inner_text().split("\n")[-1])
    briefing.evaluate("() => { window.print = () => (document.title = 'printed'); }")
    steps.press(briefing, "Print")
    expect(briefing).to_have_title("printed")
    assert briefing.pdf().startswith(b"%PDF")


def test_a_backtest_runs_from_the_page_which_reads_in_the_dark_on_a_phone(site, old):
    with open_tab(site.product.url, theme="dark", size=(390, 800)) as tab:
        tab.goto(f"/week?fit={old.id}")
        settled(tab)
        steps.press(tab, "Run a backtest")
        expect(tab.locator("#week-test-status progress")).to_be_visible()
        tab.reload()
        tab.wait_for_selector("#chart-backtest .barlayer")
        result = site.workspace.backtests.of(old.id).result
        expect(tab.locator(".week-verdict")).to_have_text(result["verdict"])
        expect(tab.locator("#week-test-result tbody").first.locator("tr")).to_have_count(3)
        recorded = rows(date.fromisoformat(result["from"]), LAST)["incident"].nunique()
        assert sum(week["observed"] for week in result["origins"]) == recorded
        expect(tab.locator("#week-test")).to_be_hidden()
        assert tab.evaluate("document.documentElement.scrollWidth") == 390
        assert accessibility_faults(tab) == []


def test_a_fit_with_no_calendar_offers_one_that_has(site, unsupervised):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(city()[0])
    job = workspace.add_fit(dataset.id, site.workspace.fit(site.nhpp))
    with open_tab(url) as tab:
        tab.goto(f"/week?fit={job.id}")
        expect(tab.locator(".empty")).to_contain_text(re.compile("no calendar.*street model"))
        steps.press(tab, "Make a fit that has one")
        expect(tab.locator("#week-status")).to_contain_text("Waiting for a worker")
    spec = workspace.jobs()[0].spec
    assert (spec.model, spec.holdout, spec.categories) == ("street", None, job.spec.categories)
    assert spec.region == job.spec.region
