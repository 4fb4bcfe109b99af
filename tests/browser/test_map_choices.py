"""Pairs of maps, several weekdays, names, and figures that cover the same thing."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from crimeclock.days import WEEKDAY_NAMES
from crimeclock.study.naming import cell_names
from crimeclock.study.recorded import recorded
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages.map import lots
from crimeclock_workers.store.records import Health
from tests.browser import steps
from tests.support.browser import accessibility_faults, open_tab
from tests.support.jobs import work_as_a_worker
from tests.support.pages import town, town_fit


@pytest.fixture
def fit(site):
    return site.workspace.fit(site.separable)


@pytest.fixture
def cell(fit):
    return int(fit.study.counts.sum(axis=(1, 2)).argmax())


def reading(tab, panel):
    """The figures that the pointer finds in the cell in the middle of a map."""
    tab.mouse.move(*steps.spot(tab, panel, down=0.58))
    tip = tab.locator(f"{panel} .map-tip")
    return steps.numbers_in(tip.inner_text().split("\n")[1])


def pair_settled(tab):
    steps.map_settled(tab)
    tab.wait_for_selector(".pair-body[aria-busy=false] .pair-summary")


def test_saturday_is_set_beside_tuesday_and_a_link_restores_the_pair(site, tab, fit, cell):
    steps.open_map(tab, site.separable, day="tue", hours=5, map=steps.centred_on(fit, cell, 13))
    steps.press(tab, "Pin to compare")
    expect(tab.locator(".ratio .stage-waiting")).to_contain_text("Now choose another weekday")
    steps.press(tab, "Sat")
    pair_settled(tab)
    expect(tab.locator(".ratio h2")).to_have_text("Saturday against Tuesday")
    expect(tab.locator(".pair-body")).to_contain_text("weekdays only rescale")

    def seen():
        return [reading(tab, panel) for panel in (".pinned", ".stage", ".ratio")]

    study = fit.study
    tuesday, saturday = (fit.cell_counts(study.clock.window(22, 3, [day])) for day in (1, 5))
    left, right, ratio = first = seen()
    for shown, draws in ((left, tuesday), (right, saturday)):
        assert shown[0] == pytest.approx(draws[:, cell].mean() / study.grid.area[cell] / 5, 0.01)
    assert ratio[0] == pytest.approx(right[0] / left[0], 0.05)
    assert ratio[1] == pytest.approx(100 * (saturday > tuesday)[:, cell].mean(), abs=5)
    whole = steps.numbers_in(tab.locator(".pair-summary strong").inner_text())
    assert whole == [pytest.approx(saturday.sum() / tuesday.sum(), 0.05)]
    assert len(set(tab.locator(":is(.pinned, .stage) .legend").all_text_contents())) == 1
    assert accessibility_faults(tab) == []

    calls = []
    tab.on("request", lambda request: calls.append(request.url))
    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".pinned h2")).to_have_text("Tuesday 22:30–03:30")
    assert seen() != first
    assert [url for url in calls if not url.endswith("/api/health")] == []

    tab.get_by_role("button", name="Zoom in").click()
    tab.wait_for_url(re.compile(r"map=[^&]*,14\.000"))
    expect(tab.locator(".panel .map-ruler")).to_have_text(["2,000 ft"] * 3)
    before, link = seen(), tab.url
    tab.goto("about:blank")
    tab.goto(link)
    pair_settled(tab)
    expect(tab.locator(".panel h2")).to_have_text(
        ["Tuesday 22:30–03:30", "Saturday 22:30–03:30", "Saturday against Tuesday"]
    )
    assert seen() == before

    tab.get_by_label("Same hours").uncheck()
    tab.get_by_label("Time of day").fill("10")
    expect(tab.locator(".ratio h2")).to_contain_text("against Tuesday, 22:30–03:30")
    steps.press(tab, "Unpin")
    expect(tab.locator(".panel:visible")).to_have_count(1)
    tab.wait_for_url(lambda url: "pin_" not in url)


def test_a_pinned_view_outlasts_a_change_of_fit_and_a_lost_one_is_named(site, tab):
    steps.open_map(tab, site.separable, hours=4)
    steps.press(tab, "Pin to compare")
    tab.locator("#map-fit").click()
    tab.locator(f"[role=option][value={site.nhpp}]").click()
    expect(tab.locator(".pair-body")).to_contain_text("These two fits share incidents")
    expect(tab.locator(".pinned .stage-source")).to_contain_text(
        site.workspace.job(site.separable).name
    )
    assert steps.address(tab)["pin_fit"] == site.separable
    tab.goto(tab.url.replace(site.separable, "deleted"))
    expect(tab.locator(".pinned .stage-waiting")).to_contain_text("may have been deleted")


def test_a_large_fits_layer_shows_how_far_the_workers_are(unsupervised, monkeypatch):
    workspace, url = unsupervised
    job = workspace.add_fit(workspace.add_dataset(town()).id, town_fit())
    monkeypatch.setattr(lots, "HEAVY", 0)
    monkeypatch.setattr(lots, "LOT", 1e4)
    monkeypatch.setattr(workspace, "health", lambda: Health(True, workers=1))
    with open_tab(url) as tab:
        steps.open_map(tab, job.id)
        steps.press(tab, "Uncertainty")
        status = tab.locator(".stage .stage-waiting")
        expect(status).to_have_text("Waiting for a free worker…")
        workspace.queue.report(workspace.calculations.for_workers()[0].id, fraction=0.4)
        expect(status).to_have_text("Going through the posterior draws… 40%")
        work_as_a_worker(workspace)
        expect(status).to_be_empty()
        expect(tab.locator(".stage .legend")).to_contain_text("Uncertainty")


def test_several_weekdays_reach_the_figures_the_plan_and_the_briefing(site, tab, fit):
    def briefing():
        link = tab.get_by_role("link", name="Briefing").get_attribute("href")
        return dict(parse_qsl(urlsplit(link).query))

    tab.goto(f"/?fit={site.separable}")
    steps.press(tab, "Weekend nights")
    steps.press(tab, "More")
    assert briefing().items() >= {"weekdays": "4,5", "hours": "20:00-04:00"}.items()
    steps.press(tab, "Choose several weekdays")
    steps.press(tab, "Sun")
    steps.map_settled(tab)
    expect(tab.locator(".stage h2")).to_have_text("Fri to Sun 20:00–04:00")
    assert briefing()["weekdays"] == "4,5,6"

    # The window runs past the day's end: the bars lit, and both figures, are of the same slots.
    when = fit.study.clock.window(20, 4, [4, 5, 6])
    counts = recorded(fit.study).sum(axis=0)
    weeks, expected, _, _, shown = steps.numbers_in(tab.locator(".forecast tr").last.inner_text())
    assert (weeks, shown) == (round(fit.study.hours.sum() / 168), counts[when].sum())
    assert expected == pytest.approx(weeks * fit.predict(None, (20, 4), [4, 5, 6]).mean, 0.01)
    lit, unit = tab.locator(".curve").evaluate("""(curve) => {
        const { x, width } = curve.querySelector(".window").getBBox();
        const bars = [...curve.querySelectorAll(".recorded")].map((bar) => bar.getBBox());
        const lit = bars.filter((bar) => bar.x > x && bar.x < x + width);
        return [lit.map((bar) => bar.height), bars[0].height];
    }""")
    assert sum(lit) / unit * counts[0, 4:].sum() == pytest.approx(shown, 1e-3)

    district = dataset_districts(site.workspace, site.dataset)[0].name
    tab.get_by_label("Area", exact=True).select_option(district)
    steps.press(tab, "Plan a shift")
    summary = re.compile(rf"Friday to Sunday 20:00–04:00.*% of {district}'s expected")
    expect(tab.locator(".plan-summary")).to_have_text(summary)


def test_the_map_opens_still_on_the_busiest_shift_and_any_touch_stops_the_clock(site, tab, fit):
    tab.goto(f"/?fit={site.separable}")
    shifts = [(day, hour) for day in range(7) for hour in range(24)]
    day, start = max(shifts, key=lambda x: fit.predict(None, (x[1], (x[1] + 8) % 24), x[0]).mean)
    headline = f"{WEEKDAY_NAMES[day]} {start:02d}:00–{(start + 8) % 24:02d}:00"
    expect(tab.locator(".stage h2")).to_have_text(headline)
    expect(tab.get_by_role("button", name="Uncertainty")).to_be_hidden()
    steps.press(tab, "Play")
    expect(tab.locator(".stage h2")).not_to_have_text(headline)
    steps.press(tab, "Tue")
    expect(tab.get_by_role("button", name="Play")).to_be_visible()


def test_a_place_is_found_by_its_name_and_the_map_is_labelled(site, tab, fit, cell):
    name = cell_names(fit.study, dataset_districts(site.workspace, site.dataset))[cell]
    steps.open_map(tab, site.separable)
    search = tab.get_by_role("combobox", name="Find a place")
    search.fill("no such corner")
    expect(tab.get_by_role("option", name="No place has that name")).to_be_visible()
    search.fill(" ".join(reversed(name.upper().split())))
    tab.get_by_role("option", name=name).first.click()
    expect(tab.locator(".place h2")).to_have_text(name)
    tab.wait_for_url(re.compile(rf"cell={cell}&.*map="))
    expect(tab.locator(".stage")).to_have_attribute("data-labels", re.compile("^[1-9]"))
