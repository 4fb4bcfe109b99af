import re

from playwright.sync_api import expect

from crimeclock.incidents import Incidents
from tests.backend.operations.test_evaluate import TOWN
from tests.browser.steps import choose
from tests.support.browser import open_tab


def test_a_marked_type_stays_on_screen_and_cannot_be_saved(unsupervised):
    workspace, url = unsupervised
    table = TOWN[:600].assign(category=["THEFT", "RAPE", "CODE 12"] * 200)
    dataset = workspace.add_dataset(Incidents.from_table(table)).id
    with open_tab(url) as page:
        page.goto("/data")
        card = page.locator(".card", has=page.locator("#data-sensitive"))
        expect(card.locator(".mantine-Pill-label")).to_have_text(["RAPE"])
        choose(page, "Sensitive crime types", "CODE 12")
        expect(card).to_contain_text("Now sensitive")
        expect(card.locator(".mantine-Pill-label")).to_have_count(3)  # and so are most incidents
        assert workspace.city(dataset).marks == {"CODE 12": True}

        for name, private in (("CODE 12", True), ("THEFT", False)):
            page.goto(f"/explore?dataset={dataset}&types={name}&type={name}")
            expect(page.locator("#chart-roses .barlayer").first).to_be_attached()
            expect(page.locator("#explore-map")).to_have_attribute("data-painted", re.compile("."))
            expect(page.get_by_label("Save as a picture")).to_be_enabled(enabled=not private)
            assert (page.locator("[data-save]").count() == 0) == private
