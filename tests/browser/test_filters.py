"""The filter bar, checked against plain counts of the rows."""

from urllib.parse import urlencode

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from crimeclock.group import Group
from crimeclock.incidents import Incidents
from crimeclock_frontend.lookups.filters import Filter
from tests.browser.steps import choose, fill, press
from tests.support.browser import accessibility_faults, open_tab
from tests.support.town import PERIOD, REGION, town_table

MARKUP, FORMULA = "<img src=x onerror=alert(1)> house", '=HYPERLINK("x")'
TABLE = town_table().query("10 < lon < 10.042 and 50 < lat < 50.027")
TABLE["Premises"] = np.resize(["House", MARKUP, "Shop", FORMULA], len(TABLE))


def add_filter(tab, name):
    choose(tab, "Add a filter", name)


def test_a_group_is_made_on_explore_fitted_and_remembered(unsupervised):
    workspace, url = unsupervised
    incidents = Incidents.from_table(TABLE, period=PERIOD, coded=["Premises"])
    dataset = workspace.add_dataset(incidents, region=REGION)
    homes = TABLE[(TABLE["category"] == "Theft") & TABLE["Premises"].isin(["House", MARKUP])]
    with open_tab(url) as tab:
        tab.goto(f"/explore?dataset={dataset.id}&types=Theft")
        total = tab.locator("#explore-figures strong").first
        add_filter(tab, "Premises")
        expect(tab.get_by_role("checkbox", name=FORMULA)).to_be_visible()
        tab.get_by_label("Search Premises").fill("HOUSE")
        tab.get_by_role("checkbox", name=f"contains “house” {len(homes)}").check()
        expect(total).to_have_text(f"{len(homes)}")
        assert not accessibility_faults(tab) and not tab.locator("main img").count()

        press(tab, "Keep as a group")
        for name in ("theft", FORMULA):
            tab.get_by_label("Name of the group").fill(name)
            press(tab, "Keep")
            expect(tab.locator(".filter-bar")).to_contain_text(name)
        expect(tab.locator("#explore-type")).to_have_value(FORMULA)
        add_filter(tab, "Weekdays")
        tab.get_by_role("checkbox", name="Friday").check()
        expect(tab.locator(".filter-pill").last).to_contain_text("Fri")
        add_filter(tab, "Hours")
        expect(tab.locator(".filter-pill").last).to_contain_text("18:00")
        add_filter(tab, "Dates")
        expect(tab.locator(".filter-head")).to_contain_text("Dates")
        fill(tab, "From", "2023-03-01")
        since = homes["time"][homes["time"] >= "2023-03-01"] - pd.Timedelta(hours=18)
        nights = int(((since.dt.day_of_week == 4) & (since.dt.hour < 8)).sum())
        for _ in range(2):
            expect(total).to_have_text(f"{nights}")
            tab.reload()
        with tab.expect_download() as download:
            tab.get_by_role("link", name="CSV").click()
        counts = pd.read_csv(download.value.path())
        assert counts["crime_type"][0] == f"'{FORMULA}" and counts["Friday"][:24].sum() == nights

        expect(tab.locator("#explore-fit")).not_to_have_attribute("href", "/fit")
        tab.get_by_role("link", name="Fit this").click()
        expect(tab.locator("#fit-summary")).to_contain_text(f"{nights}incidents to fit")
        press(tab, FORMULA)
        expect(tab.locator("#fit-summary")).to_contain_text(f"{len(homes)}incidents to fit")
        press(tab, "Fit")
        expect(tab.locator(".job")).to_contain_text(FORMULA)
        (job,) = workspace.jobs()
        assert (job.name, job.spec.definition) == (FORMULA, "Theft (Premises contains “house”)")

        press(tab, f"Forget the group {FORMULA}")
        press(tab, "Forget it")
        expect(tab.locator(".filter-groups")).to_be_empty()
        tab.goto("/explore")
        expect(tab.locator("#explore-type")).to_have_value(FORMULA)
        expect(total).to_have_text(f"{len(homes)}")


def test_a_group_keeps_its_dates_and_the_roses_type_and_replaces_none_unasked(unsupervised):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(Incidents.from_table(TABLE, period=PERIOD), region=REGION)
    workspace.keep_group(dataset.id, Group(categories=["Assault"], group="Summer"))
    summer = Filter(start="2023-06-01", end="2023-08-31").to_address()
    count = len(TABLE.query("category == 'Theft' and '2023-06-01' <= time < '2023-09-01'"))
    with open_tab(url) as tab:
        tab.goto("/explore?" + urlencode({"types": "Theft", "type": "Assault", "filter": summer}))
        press(tab, "Keep as a group")
        tab.get_by_label("Name of the group").fill("summer")
        tab.keyboard.press("Enter")
        expect(tab.locator(".filter-panel")).to_contain_text("already a group Summer: Assault")
        assert workspace.groups(dataset.id)[0].description == "Assault"
        press(tab, "Replace it for everyone")
        expect(tab.locator("#explore-type")).to_have_value("summer")
        (group,) = workspace.groups(dataset.id)
        assert group.description == "Theft, 2023-06-01 to 2023-08-31"

        tab.goto("/explore?types=summer")
        expect(tab.locator("#explore-figures strong").first).to_have_text(f"{count}")
        tab.goto("/fit")
        press(tab, "summer")
        expect(tab.locator("#fit-summary")).to_contain_text(f"{count}incidents to fit")
