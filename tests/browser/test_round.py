"""Monday morning: one dropped file, every crime type, one briefing."""

import io
import re
from datetime import date, timedelta

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from crimeclock import read_incidents
from crimeclock.study.naming import district_label
from crimeclock_workers.store.weekly import CHOICES, Round
from tests.browser import steps
from tests.support.browser import accessibility_faults, open_tab
from tests.support.pages import FORMULA, MARKUP
from tests.support.weeks import LAST, QUICK, records, with_spree

FIRST, SUNDAY = date(2020, 3, 2), LAST - timedelta(7)
ROWS = with_spree().dropna().query("category != 'THEFT'")
ROWS = ROWS.assign(district=ROWS["district"].map({"West": MARKUP, "East": FORMULA}))


def export(path, first, last):
    rows = ROWS[ROWS["time"].dt.date.between(first, last)]
    rows.rename(columns={"incident": "case_number", "place": "address"}).to_csv(path, index=False)
    return path


def plain_count(category, days, district=None):
    own = ROWS[
        (ROWS["category"] == category) & (ROWS["time"] >= pd.Timestamp(LAST - timedelta(days - 1)))
    ]
    return (
        own[own["district"] == district]["incident"].nunique()
        if district
        else own["incident"].nunique()
    )


def line(tab, name):
    return tab.locator(".round-sheet tbody tr").filter(has_text=name).locator("td")


def test_a_dropped_export_becomes_the_printed_briefing_in_three_clicks(site, tab, tmp_path):
    workspace = site.workspace
    dataset = workspace.add_dataset(read_incidents(export(tmp_path / "a.csv", FIRST, SUNDAY)))
    workspace.set_setting(dataset.id, CHOICES, QUICK)
    Round(workspace, dataset).follow(["Robbery"])
    tab.goto(f"/week?dataset={dataset.id}")
    expect(tab.locator("#round-status progress")).to_be_visible()
    expect(line(tab, "Robbery").first).to_have_text(re.compile(r"^\d+$"))  # before any fit
    expect(tab.locator("#round-status")).to_be_empty()
    foretold = line(tab, "Robbery").last.inner_text()
    first_fit = tab.get_by_role("link", name="Robbery", exact=True).get_attribute("href")

    newer = export(tmp_path / "b.csv", SUNDAY - timedelta(20), LAST)
    tab.locator("#round-newer input").set_input_files(newer)
    steps.press(tab, "Add these rows")
    expect(tab.locator("#round-lede")).to_contain_text("Sunday 25 Apr 2021")
    expect(tab.locator("#round-status")).to_be_empty()
    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Briefing").click()
    briefing = opened.value
    briefing.evaluate("() => { window.print = () => (document.title = 'printed'); }")
    steps.press(briefing, "Print")
    expect(briefing).to_have_title("printed")

    cluster = tab.locator(".round-leads li").first
    expect(cluster).to_contain_text("Robbery: a cluster")
    expect(briefing.locator(".leads li").first).to_contain_text(cluster.locator("p").inner_text())
    expect(briefing.locator("h2")).to_have_text(
        [re.compile(x) for x in ("stands", "sheet", "Where", "Staff")]
    )
    briefing.close()
    expect(line(tab, "Robbery").nth(0)).to_have_text(str(plain_count("ROBBERY", 7)))
    expect(line(tab, "Robbery").nth(3)).to_have_text(foretold)
    assert not tab.locator("img[src=x], [onerror]").count() and accessibility_faults(tab) == []

    tab.get_by_text("Shifts, hours and weights").click()
    tab.get_by_label("Shifts, and when each starts").fill("Early 7am, Late 19:00")
    tab.get_by_label("Patrol hours a week").fill("1,000")
    steps.press(tab, "Keep these")
    expect(tab.locator("#round-staffing thead")).to_contain_text("Late19:00–07:00")
    expect(tab.locator("#round-staffing tfoot td").last).to_contain_text("1,000 h")

    with tab.expect_download() as saved:
        tab.get_by_role("link", name="Excel").click()
    book = openpyxl.load_workbook(io.BytesIO(saved.value.path().read_bytes()))
    assert {book[name]["A1"].value for name in book.sheetnames} == {
        "Whole city",
        MARKUP,
        district_label(FORMULA),
        "Staffing",
    }
    assert not [cell for page in book for row in page for cell in row if cell.data_type == "f"]

    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Print").click()
    expect(opened.value.locator("article")).to_have_count(3)
    assert len(re.findall(rb"/Type\s*/Page\b", opened.value.pdf())) == 3
    opened.value.close()

    tab.locator("#round-districts").get_by_role("link", name=FORMULA).click()
    count = plain_count("ROBBERY", 28, FORMULA)
    expect(line(tab, "Robbery").nth(4)).to_have_text(str(count))
    line(tab, "Robbery").nth(4).get_by_role("link").click()
    expect(tab.locator("h1")).to_contain_text(f"{count} incidents")

    tab.goto(first_fit)
    tab.get_by_role("link", name="Open it").click()
    expect(tab.locator(".week-headlines")).to_contain_text(
        f"Beforehand, {foretold.replace('–', ' to ')}"
    )
    tab.get_by_label("Keep this fit").check()
    tab.get_by_role("link", name="This week").click()
    expect(tab.locator("#round-dataset")).to_have_value("a.csv")
    assert [job.kept for job in workspace.jobs() if job.dataset_id == dataset.id].count(True) == 1


def test_types_are_chosen_a_week_ends_on_any_day_and_a_failure_stops_no_other(site, unsupervised):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(records())
    with open_tab(url, theme="dark", size=(390, 800)) as tab:
        tab.goto("/week")
        expect(tab.locator(".round-sheet tbody th")).to_have_count(6)
        workspace.fail(workspace.jobs()[-1].id, "Memory ran out.")
        expect(tab.locator("#round-status")).to_contain_text(
            "Robbery has no forecast. Memory ran out."
        )
        assert len(workspace.active_jobs()) == 5
        steps.press(tab, "Try again")
        expect(tab.locator("#round-status .offer")).to_have_count(0)
        assert tab.evaluate("document.documentElement.scrollWidth") == 390
        assert accessibility_faults(tab) == []

        tab.get_by_text("Choose the types").click()
        for _ in range(5):
            tab.locator("#round-types").press("Backspace")
        tab.keyboard.press("Escape")
        steps.press(tab, "Follow these")
        expect(tab.locator(".round-sheet tbody th")).to_have_text(["Robbery"])
        assert [job.name for job in workspace.jobs()] == ["Robbery"]

        steps.fill(tab, "Week ending", "2020-02-30")
        expect(tab.locator("#round-status")).to_contain_text("is not a date")
        steps.fill(tab, "Week ending", "2020-02-29")
        expect(tab.locator("#round-lede")).to_contain_text("Saturday 29 Feb 2020")
        tab.reload()
        expect(tab.locator(".round-sheet .groups")).to_contain_text("23 to 29 Feb")
        assert steps.address(tab) == {"dataset": dataset.id, "to": "2020-02-29"}
