"""A fit of weekend nights says nothing of the other hours, on any page."""

from playwright.sync_api import expect

import crimeclock
from tests.browser import steps
from tests.support.browser import open_tab
from tests.support.pages import REGION, town


def test_the_pages_keep_to_the_hours_that_a_filter_counts(unsupervised):
    workspace, url = unsupervised
    choices = {"region": REGION, "cell_size": 900, "holdout": 0.3, "max_rounds": 1, "workers": 1}
    fit = crimeclock.fit(town(), model="nhpp", weekdays=["Fri", "Sat"], hours=(20, 2), **choices)
    job_id = workspace.add_fit(workspace.add_dataset(town(), region=REGION).id, fit).id
    with open_tab(url) as tab:
        steps.open_map(tab, job_id, day="fri", hours=8, pin_day="sat")
        expect(tab.locator(".pair-body")).to_have_attribute("aria-busy", "false")
        expect(tab.locator(".map-desk")).not_to_contain_text("NaN")
        tab.goto(f"/?fit={job_id}&day=tue&time=12:00&pin_day=fri")
        for part in ".stage .stage-waiting", ".ratio .stage-waiting", ".place-body":
            expect(tab.locator(part)).to_contain_text("This fit counts only")
        tab.goto(f"/model?fit={job_id}")
        expect(tab.get_by_text("Through the day")).to_be_visible()
        expect(tab.get_by_text("above that in the other hours")).to_have_count(0)
        expect(tab.get_by_text("it rests on hours that are not counted").first).to_be_visible()
        tab.goto(f"/compare?fit={job_id}")
        expect(tab.get_by_text("Side by side")).to_be_visible()
