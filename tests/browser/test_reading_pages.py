"""Explore, Compare, Model and the briefing, on a town whose names would run if they could."""

import html
import re
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from crimeclock.results.names import MODEL_NAMES
from crimeclock.results.notes import RECORDED
from tests.support.browser import accessibility_faults, chromium, open_tab
from tests.support.pages import FORMULA, MARKUP, MODELS, TEMPLATE, stock, town, town_fit
from tests.support.product import serving

PIXELS = "node => node.querySelector('.map-cells').toDataURL()"
WIDEST = "Math.max(...[...document.querySelectorAll('html, main')].map(node => node.scrollWidth))"


@pytest.fixture(scope="module")
def town_site(tmp_path_factory):
    chromium()
    ids = stock(folder := tmp_path_factory.mktemp("town"))
    with serving(folder, "--workers", "1") as product:
        yield product, ids


@pytest.fixture
def ids(town_site):
    return town_site[1]


@pytest.fixture
def tab(town_site):
    with open_tab(town_site[0].url) as page:
        yield page


def drawn(tab, *names):
    for name in names:
        expect(tab.locator(f"#chart-{name} .main-svg").first).to_be_visible()


def choose(tab, control, option):
    tab.locator(control).click()
    tab.get_by_role("option", name=option, exact=True).click()


def saved(tab, control):
    with tab.expect_download() as download:
        control.click()
    return download.value


def address(tab):
    return {key: value for key, (value,) in parse_qs(urlsplit(tab.url).query).items()}


def assert_sound(tab):
    assert not tab.locator("main img, .chart a").count()
    assert accessibility_faults(tab) == []


def test_explore_counts_saves_pictures_and_comes_back_after_a_reload(tab, ids):
    tab.goto(f"/explore?dataset={ids['dataset']}")
    drawn(tab, "roses", "data-clock", "weekday-counts", "weekly-counts", "minute-counts")
    labels = "".join("".join(tab.locator("#chart-roses .annotation").all_text_contents()).split())
    assert all("".join(name.split()) in labels for name in (MARKUP, FORMULA, TEMPLATE))
    assert_sound(tab)

    picture = saved(tab, tab.get_by_label("Save “By weekday” as SVG"))
    text = html.unescape(re.sub(r"(<[^>]*>)+", " ", picture.path().read_text(encoding="utf-8")))
    assert "By weekday" in text and RECORDED in text and MARKUP in text
    picture = saved(tab, tab.get_by_label("Save “By weekday” as PNG"))
    assert picture.path().read_bytes().startswith(b"\x89PNG")

    choose(tab, "#explore-type", FORMULA)
    choose(tab, "#explore-filter-add", "District")
    tab.get_by_role("checkbox", name=MARKUP).check()
    tab.locator("#explore-layer").get_by_text("Both").click()
    count = len(town().table.query("category == @FORMULA and district == @MARKUP"))
    for _ in range(2):
        expect(tab.locator("#explore-figures strong").first).to_have_text(f"{count}")
        expect(tab.locator("#explore-frame")).to_have_class("with-points")
        expect(tab.get_by_label("Save as a picture")).to_be_hidden()
        tab.reload()


def test_model_shows_each_kind_of_fit_in_the_dark(town_site, ids):
    with open_tab(town_site[0].url, theme="dark") as tab:
        query = {"fit": ids["separable"], "traces": f"phi_s,beta[{TEMPLATE}]"}
        tab.goto(f"/model?{urlencode(query)}")
        drawn(tab, "week-check", "weekdays", "evening-lift", "day-curve", "correlation", "traces")
        expect(tab.locator("#chart-traces .annotation")).to_contain_text(
            ["Fading with distance", "Pull of <b>%{x}</b> $a$"]
        )
        expect(tab.locator("#misfits")).to_contain_text("too low in " + MARKUP)
        expect(tab.locator("#model-assumptions")).to_contain_text("Separable: exponential")
        median = town_fit().parameters["sigma2_phi_s"].median
        shown = tab.get_by_role("row").filter(has_text="sigma2_phi_s").locator("td").first
        assert float(shown.inner_text()) == pytest.approx(median, rel=0.01)
        assert_sound(tab)
        for model in ("nhpp", "nonseparable", "street"):
            choose(tab, "#model-fit", town_site[0].workspace.job(ids[model]).name)
            expect(tab.locator("#model-overview .model-label")).to_contain_text(MODEL_NAMES[model])
            expect(tab.locator("#model-estimates code")).to_have_count(
                len(town_fit(model).posterior)
            )
            assert address(tab)["fit"] == ids[model]
        drawn(tab, "trend", "season")


def test_compare_scores_every_model_on_one_clock(tab, ids):
    tab.goto(f"/compare?fits={','.join(ids[model] for model in MODELS)}")
    drawn(tab, "differences", "scores", "curves")
    expect(tab.locator("#compare-verdict tbody tr")).to_have_count(6)
    expect(tab.locator("[data-painted]")).to_have_count(6 + 1 + 6)
    assert_sound(tab)

    separable = tab.locator("#compare-rate-1")
    all_day, painted = separable.evaluate(PIXELS), separable.get_attribute("data-painted")
    tab.get_by_label("Time of day").press("ArrowLeft")
    expect(tab.locator("#compare-clock output")).to_have_text("00:00–02:00")
    expect(tab.locator("#compare-maps [data-frame='11']")).to_have_count(7)
    expect(separable).not_to_have_attribute("data-painted", painted)
    assert separable.evaluate(PIXELS) != all_day

    choose(tab, "#compare-first", "Landmarks only")
    difference = tab.locator("#compare-difference .map-surface")
    expect(difference).to_have_attribute("aria-label", re.compile("^Landmarks only ÷"))
    tab.wait_for_url(re.compile("first=Landmarks"))
    tab.goto(f"/compare?{urlencode(address(tab) | {'fits': ids['street'] + ',' + ids['nhpp']})}")
    tab.locator("#compare-baselines").get_by_text("Hide").click()
    tab.locator("#compare-sets").get_by_text("Compact").click()
    choose(tab, "#compare-test", f"{MARKUP} 2022")
    for again in (True, False):
        expect(tab.locator("#compare-verdict")).to_contain_text("1 Jan 2022 to 31 Dec 2022")
        expect(tab.locator("#compare-verdict tbody tr")).to_have_count(2)
        expect(tab.locator("#compare-curves")).to_contain_text("compact patches")
        expect(tab.locator("#compare-clock output")).to_have_text("00:00–02:00")
        expect(tab.locator("#compare-first")).to_have_value("Landmarks only")
        if again:
            tab.reload()


def test_compare_and_model_fit_a_phone_and_no_axis_repeats_a_label(town_site, ids):
    pages = {f"/compare?fits={ids['nhpp']},{ids['street']}": "curves"}
    pages[f"/model?fit={ids['street']}"] = "traces"
    with open_tab(town_site[0].url, size=(390, 800)) as tab:
        for path, last_chart in pages.items():
            tab.goto(path)
            drawn(tab, last_chart)
            assert tab.evaluate(WIDEST) == 390
            axes = tab.locator(".xaxislayer-above, .yaxislayer-above").all()
            ticks = [axis.locator("text").all_text_contents() for axis in axes]
            assert any(ticks) and all(len(set(each)) == len(each) for each in ticks)


def test_a_split_by_date_is_fitted_scored_and_briefed(tab, ids):
    tab.goto(f"/compare?fits={ids['nhpp']}")
    tab.get_by_text("Test on another split").click()
    tab.get_by_role("button", name="Split by date").click()
    expect(tab.locator("#compare-verdict")).to_contain_text("1 Oct 2021 to 31 Dec 2021")
    assert address(tab)["fits"] != ids["nhpp"]

    tab.goto(tab.get_by_role("link", name="Briefing").get_attribute("href"))
    expect(tab.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    assert_sound(tab)
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format="A4"))) <= 4


def test_a_stopped_fit_and_a_mismatch_say_what_to_do(tab, ids, town_site):
    workspace = town_site[0].workspace
    spec = town_fit("nhpp").spec.model_copy(update={"seed": 5})
    failed = workspace.submit(ids["dataset"], spec, FORMULA).id
    workspace.fail(failed, MARKUP)
    tab.goto(f"/model?fit={failed}")
    expect(tab.get_by_role("alert").first).to_contain_text(f"{FORMULA} failed. {MARKUP} Retry it")
    expect(tab.locator("#model-body")).to_be_hidden()
    tab.goto(f"/compare?fits={failed},{ids['nhpp']},gone&test={ids['dataset']}")
    for words in (
        "has been deleted, and is left out",
        f"{FORMULA} failed",
        "would flatter the fit",
    ):
        expect(tab.locator("main")).to_contain_text(words)
