"""What a user does and sees on the Map and Fit pages."""

import re
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

_DRAWN = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"


def open_map(tab, job_id, **view):
    """At Friday 22:00 with every control shown, unless `view` says otherwise."""
    tab.goto("/?" + urlencode({"fit": job_id, "time": "22:00", "more": 1} | view))
    map_settled(tab)


def map_settled(tab):
    tab.wait_for_selector(".stage[data-painted]")
    tab.wait_for_selector(".place-body[aria-busy=false]")
    expect(tab.locator(".stage-waiting:visible")).to_have_count(0)


def centred_on(fit, cell, zoom=14):
    """The address's `map` that puts a cell in the middle of the screen."""
    return "{},{},{}".format(*fit.study.grid.lonlat[cell], zoom)


def spot(tab, selector=".stage", across=0.5, down=0.5):
    """The page position of a point in a map, given as shares of its width and height."""
    tab.locator(selector).scroll_into_view_if_needed()
    box = tab.locator(selector).bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(tab, start, end):
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*end, steps=3)
    tab.mouse.up()


def pixels(tab, layer="cells"):
    """A hash of a canvas of the large map, and one of where it is inked at all."""
    script = """async (canvas) => { %s
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const hash = (of) => new Int32Array(data.buffer).reduce((h, p) => (h * 31 + of(p)) | 0, 0);
        return { colours: hash((pixel) => pixel), shape: hash((pixel) => pixel >>> 31) };
    }"""
    return tab.locator(f".stage .map-{layer}").evaluate(script % _DRAWN)


def middle_colour(tab, layer="cells"):
    script = """async (canvas) => { %s
        const [x, y] = [canvas.width >> 1, canvas.height >> 1];
        return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3)];
    }"""
    return tab.locator(f".stage .map-{layer}").evaluate(script % _DRAWN)


def address(tab):
    return dict(parse_qsl(urlsplit(tab.url).query))


def numbers_in(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*\.?\d*", text)]


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def open_form(tab, dataset_id, form=None):
    tab.goto(
        "/fit?" + urlencode({"dataset": dataset_id, "form": form.to_address() if form else ""})
    )
    expect(tab.locator("#fit-summary")).not_to_be_empty()


def fill(tab, label, text):
    box = tab.get_by_label(label, exact=True)
    box.fill(text)
    box.blur()


def choose(tab, label, option):
    tab.get_by_label(label, exact=True).and_(tab.locator("input")).click()
    tab.get_by_role("option", name=option, exact=True).click()


def pick_type(tab, category):
    """In place of whatever the form holds."""
    box = tab.locator("#fit-categories")
    box.press("Backspace")
    box.fill(category)
    tab.get_by_role("option", name=category, exact=True).click()
    box.press("Escape")


def form_holds(tab, text):
    """Wait until the server has seen a change, which then shows in the address."""
    tab.wait_for_function(
        "(text) => new URLSearchParams(location.search).get('form')?.includes(text)", arg=text
    )


def job_row(tab, name):
    return tab.locator(".job").filter(has=tab.get_by_text(name, exact=True))
