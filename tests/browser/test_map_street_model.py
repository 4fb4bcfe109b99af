"""The Map on the street model: a map for each weekday, dates, and the user's own streets."""

import re

import pytest
import shapely
from playwright.sync_api import expect

from crimeclock.answers.forecast import forecast, on_dates
from crimeclock.answers.planning import plan
from crimeclock.study.streets import Streets
from tests.browser import steps
from tests.support.browser import open_tab
from tests.support.pages import CENTRE, MARKUP, REGION, town, town_fit

STREET = f"{MARKUP} Rd"
WHEN = "Typical week or dates"


@pytest.fixture
def opened(unsupervised):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(town(), region=REGION).id
    lines = [(STREET, shapely.LineString([(10, 50.01), (10.06, 50.012)]))]
    workspace.set_streets(dataset, Streets.from_lines(lines).to_geojson())
    with open_tab(url) as tab:
        yield tab, workspace.add_fit(dataset, town_fit("street")).id


def test_a_weekend_haunt_stands_out_of_the_pair_and_streets_are_drawn_and_found(opened):
    tab, job_id = opened
    steps.open_map(tab, job_id, hours=4, pin_day="tue", ratio="pattern")
    expect(tab.locator(".ratio h2")).to_have_text("Friday against Tuesday")
    first = tab.locator(".pair .ranks tbody tr").first
    (haunt,) = town_fit("street").study.grid.locate(*CENTRE)
    expect(first.locator("button")).to_have_attribute("data-cell", str(haunt))
    assert steps.numbers_in(first.locator("td").first.inner_text())[0] > 1.5
    expect(tab.get_by_text("weekdays only rescale")).to_be_hidden()

    steps.press(tab, "Unpin")
    expect(tab.locator(".stage")).to_have_attribute("data-labels", "1")
    assert steps.pixels(tab, "streets")["colours"] != 0
    tab.get_by_role("combobox", name="Find a place").fill("onerror rd")
    tab.get_by_role("option", name=f"Around {STREET}").first.click()
    expect(tab.locator(".place h2")).to_contain_text(STREET)
    tab.wait_for_url(re.compile("cell=.*map="))


def test_the_map_and_its_plan_switch_to_dates_and_a_link_keeps_them(opened):
    (tab, job_id), fit = opened, town_fit("street")
    steps.open_map(tab, job_id, hours=4, plan=2)
    tab.get_by_label(WHEN).select_option("Next 7 days")
    row = tab.locator(".forecast tbody tr").first
    expect(row).to_have_text(re.compile(r"Fri 7 Jan.* to "))
    wanted = forecast(fit, weekdays=[4], hours=(22, 2))
    shown = steps.numbers_in(row.inner_text())[1:]
    assert shown == [pytest.approx(wanted.expected, 0.01), wanted.low, wanted.high]
    summary = tab.locator(".plan-summary")
    expect(summary).to_contain_text("1–7 Jan 2022")
    planned = plan(on_dates(fit), "Fri", (22, 2), cells=2)
    assert steps.numbers_in(summary.inner_text())[-3] == pytest.approx(planned.expected, 0.02)
    briefing = tab.get_by_role("link", name="Briefing")
    expect(briefing).to_have_attribute("href", re.compile("from=2022-01-01&days=7"))

    tab.get_by_label(WHEN).select_option("Other dates…")
    tab.get_by_label("First day").fill("2022-02-28")
    tab.get_by_label("Last day").fill("2022-03-01")
    steps.press(tab, "Show")
    tab.wait_for_url(re.compile("day=mon,tue.*from=2022-02-28&days=2"))
    tab.reload()
    expect(tab.locator(".stage h2")).to_contain_text("Mon and Tue")
    expect(summary).to_contain_text("28 Feb – 1 Mar 2022")
    expect(tab.get_by_role("button", name="Fri", exact=True)).to_be_disabled()


def test_a_fit_with_no_calendar_says_how_to_get_one(site, tab):
    steps.open_map(tab, site.separable)
    expect(tab.locator(".stage-rescales")).to_be_visible()
    tab.get_by_label(WHEN).select_option("Next 7 days")
    expect(tab.locator(".stage-trouble")).to_contain_text(re.compile("no calendar.*Fit the street"))
    expect(tab.get_by_label(WHEN)).to_have_value("Typical week")
