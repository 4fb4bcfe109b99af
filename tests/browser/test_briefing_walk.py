"""From a file to paper."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.support.browser import accessibility_faults
from tests.support.street_town import street_table

MOST_CLICKS = 8


def test_from_upload_to_a_printed_briefing_for_weekend_night_robberies(site, tab, tmp_path):
    street_table().to_csv(path := tmp_path / "town.csv", index=False)
    clicks = []
    tab.context.expose_function("clicked", clicks.append)
    tab.context.add_init_script(
        """addEventListener("click", (e) => e.isTrusted && clicked(e.target.textContent), true);
        window.print = () => (document.body.dataset.printed = "yes");"""
    )
    tab.goto("/data")
    with tab.expect_file_chooser() as chooser:
        tab.locator("#data-upload button").click()
    chooser.value.set_files(path)
    steps.press(tab, "Import and fit")
    steps.pick_type(tab, "Robbery")
    steps.form_holds(tab, "Robbery")
    steps.press(tab, "Fit")
    outcome = tab.locator("#fit-outcome")
    expect(outcome.get_by_role("link", name="Briefing")).to_be_visible()
    outcome.get_by_role("link", name="Open the map").click()
    steps.map_settled(tab)
    steps.press(tab, "Weekend nights")
    with tab.context.expect_page() as opened:
        tab.get_by_role("link", name="Briefing").click()
    paper = opened.value
    steps.press(paper, "Print")
    expect(paper.locator("body")).to_have_attribute("data-printed", "yes")
    assert len(list(filter(None, clicks))) == MOST_CLICKS, clicks

    expect(paper.get_by_role("heading", level=1)).to_have_text("Robbery")
    expect(paper.locator(".shift")).to_contain_text("Friday and Saturday, 20:00–04:00")
    expect(paper.locator(".orders li", has_text="73400 block of Heron Ave")).to_be_visible()
    expect(
        paper.locator(".orders", has_text=re.compile("86200 block of Maple St.*one point", re.S))
    ).to_be_visible()
    assert not accessibility_faults(paper)
    paper.set_viewport_size({"width": 390, "height": 800})
    assert paper.evaluate("document.documentElement.scrollWidth") <= 390

    # A4 is the narrower sheet and Letter the shorter. Less the margins, in CSS pixels:
    paper.set_viewport_size({"width": 680, "height": 942})
    paper.emulate_media(media="print")
    expect(paper.get_by_role("button", name="Print")).to_be_hidden()
    assert (
        paper.evaluate("document.querySelector('.orders').getBoundingClientRect().bottom + scrollY")
        < 942
    )
    assert len(re.findall(rb"/Type\s*/Page\b", paper.pdf(format="A4"))) <= 5
