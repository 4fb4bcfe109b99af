import pytest
from playwright.sync_api import expect

from crimeclock.results.exports.block_figures import BlockFigures
from crimeclock.results.exports.selection import select
from crimeclock.study.recorded import query_of
from tests.browser.steps import address, map_settled, numbers_in, open_map, spot
from tests.support.browser import open_tab
from tests.support.street_town import STREETS
from tests.support.town_blocks import town_with_blocks


def listed(tab):
    rows = tab.locator(".ranks tbody tr:not(.cautioned)").all()
    return [
        (row.locator("button").get_attribute("title"), *row.locator("td").all_inner_texts())
        for row in rows
    ]


def test_blocks_are_ranked_drawn_and_chosen_and_a_street_is_chosen_whole(unsupervised):
    (workspace, url), (city, fit) = unsupervised, town_with_blocks()
    dataset = workspace.add_dataset(city.incidents).id
    workspace.set_streets(dataset, STREETS.to_geojson())
    job = workspace.add_fit(dataset, fit).id
    figures = BlockFigures(fit, select(fit.study, [4, 5], (22, 6)))
    table = figures.table(figures.ranked[:10])
    with open_tab(url) as tab:
        open_map(tab, job, day="fri,sat", time="22:00", hours=8, map="10.02,50.013,12")
        stage = tab.locator(".stage")
        expect(stage).to_have_attribute("data-shows", "cells")
        *rows, station = listed(tab)
        assert [(name, int(seen)) for name, _, seen in rows] == list(
            zip(table["name"], table["observed"], strict=True)
        )
        assert [float(row[1]) for row in rows] == pytest.approx(
            list(table["expected"] * 52), rel=0.02
        )
        assert station[0] == "86200 block of Maple St"

        tab.get_by_label("Find a place").fill("heron avenue")
        expect(tab.locator(".search-list")).to_contain_text("more: type more")
        tab.keyboard.press("Enter")
        expect(tab.locator(".place h2")).to_have_text("Heron Ave")
        map_settled(tab)
        street = fit.blocks.whole_street("Heron Ave")
        total = tab.locator(".walk-total").inner_text()
        assert numbers_in(total)[0] == city.count(query_of(fit.study, street))
        assert "Busiest from" in total
        assert {row[0] for row in listed(tab)} <= {fit.blocks.names[at] for at in street.numbers}

        tab.locator(".walk-total a").click()
        expect(tab.get_by_text(f"{numbers_in(total)[0]:.0f} incidents").first).to_be_visible()
        expect(tab.locator("tbody tr").first).to_be_visible()

        corner = fit.blocks.names.index("Fir St & Gull Ave")
        open_map(tab, job, map="{},{},16".format(*fit.blocks.lonlat[corner]))
        expect(stage).to_have_attribute("data-shows", "blocks")
        tab.mouse.click(*spot(tab))
        expect(tab.locator(".place h2")).to_have_text("Fir St & Gull Ave")
        tab.wait_for_url("**block=**")
        tab.reload()
        expect(tab.locator(".walk-total")).to_contain_text("recorded in all")

        tab.get_by_label("Area").select_option("East")
        tab.wait_for_url("**district=East**")
        assert "block" not in address(tab) and 13 < float(address(tab)["map"].split(",")[2]) < 15

        tab.get_by_role("button", name="Plan a shift").click()
        expect(tab.locator(".plan-summary")).to_contain_text("these 15 places")
        tab.get_by_label("Unit of the plan").select_option("km of street")
        expect(tab.locator(".plan-summary")).not_to_contain_text("these 15 places")
        with tab.expect_download() as saved:
            tab.locator(".plan-files").get_by_text("GeoPackage").click()
        assert saved.value.path().read_bytes().startswith(b"SQLite")
