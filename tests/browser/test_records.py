"""Records as police keep them, on the pages."""

import re

import pandas as pd
from playwright.sync_api import expect

from crimeclock.incidents import Incidents
from tests.browser import steps
from tests.support.records import JULY, steady_rows

CLOCK = re.compile(r"\b\d\d:\d\d\b")


def test_dates_alone_go_from_upload_to_a_briefing_with_no_clock(site, tab, tmp_path):
    rows = steady_rows(1500)
    later = (rows["time"] >= JULY) & (rows["category"] == "Burglary")
    rows = rows.assign(category=rows["category"].mask(later, "Break-in"), time=rows["time"].dt.date)
    rows.rename(columns={"time": "date"}).to_csv(path := tmp_path / "dates.csv", index=False)
    tab.goto("/data")
    with tab.expect_file_chooser() as chooser:
        tab.locator("#data-upload button").click()
    chooser.value.set_files(path)
    expect(tab.locator("#data-report")).to_contain_text("has no time of day")
    steps.press(tab, "Import")
    steps.press(tab, "Join Burglary to Break-in")
    expect(tab.locator("main")).to_contain_text("'Burglary' is counted as 'Break-in'")
    expect(tab.get_by_role("button", name="Join Burglary to Break-in")).to_have_count(0)
    dataset = steps.address(tab)["dataset"]

    tab.goto(f"/explore?dataset={dataset}&type=Break-in")
    expect(tab.locator("#explore-clock")).to_contain_text("By weekday")
    assert not CLOCK.search(tab.locator("main").inner_text())
    tab.get_by_role("link", name="Fit this").click()
    steps.form_holds(tab, "Break-in")
    tab.get_by_text("Advanced", exact=True).click()
    steps.fill(tab, "Cell size", "1500")
    steps.fill(tab, "Most rounds", "1")
    steps.press(tab, "Fit")
    outcome = tab.locator("#fit-outcome")
    expect(outcome.get_by_role("link", name="Briefing")).to_be_visible(timeout=180_000)
    outcome.get_by_role("link", name="Open the map").click()
    steps.map_settled(tab)
    steps.press(tab, "Plan a day")
    expect(tab.locator(".plan-summary")).to_contain_text("all day")
    assert not CLOCK.search(tab.locator(".map-desk").inner_text())
    with tab.context.expect_page() as opened:
        tab.get_by_role("link", name="Briefing").click()
    expect(opened.value.locator(".shift")).to_contain_text("all day")
    text = opened.value.locator("main").inner_text()
    assert not CLOCK.search(text) and "shift" not in text
    assert re.search(rf"\b{(rows['category'].str[0] == 'B').sum()}\sincidents recorded", text)


def test_windows_are_spread_until_the_from_time_is_chosen(site, tab):
    rows = steady_rows(1500)
    leaving = rows["time"].dt.floor("D") + pd.to_timedelta(480 + rows.index % 30, "m")
    incidents = Incidents.from_table(rows.assign(time=leaving, window=3 * 3600))
    tab.goto(f"/explore?dataset={site.workspace.add_dataset(incidents, 'Windows').id}")
    expect(tab.locator("#explore-roses")).to_contain_text("spread evenly")
    expect(tab.locator("#explore-figures")).to_contain_text(re.compile("–1[01]:00is the bus"))
    tab.get_by_text("At the from time", exact=True).click()
    expect(tab.locator("#explore-roses")).to_contain_text("put at the from time")
    expect(tab.locator("#explore-figures")).to_contain_text("08:00–09:00is the busiest")
