"""A real Chromium, in which any console error or request that leaves loopback fails the test."""

import atexit
import os
import re
import shutil
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 120_000  # only a failing test waits this long
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_LOOPBACK = ("127.0.0.1", "localhost")
_MOST_IDLE = 2
_FLAGS = [
    "--disable-gpu",  # emulating one is slower than drawing without
    "--disable-quic",
    # Each window would otherwise load an address bar that nobody sees, for a second of CPU. This
    # takes the place of Playwright's own list, so the second line repeats what matters of that.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,"
    "WebUIReloadButton,PaintHolding,HttpsUpgrades,MediaRouter,OptimizationHints,Translate",
    # A request that tries to leave is recorded as a fault, and gets no further than this.
    "--host-resolver-rules=MAP * ~NOTFOUND, " + ", ".join(f"EXCLUDE {name}" for name in _LOOPBACK),
]

expect.set_options(timeout=PATIENCE_MS)


@cache
def _launch():
    playwright = sync_playwright().start()
    atexit.register(playwright.stop)
    on_path = next(filter(None, map(shutil.which, _NAMES)), None)
    found = os.environ.get("CRIMECLOCK_TEST_BROWSER") or on_path
    if not found and not Path(playwright.chromium.executable_path).exists():
        return None
    return playwright.chromium.launch(executable_path=found, args=_FLAGS)


def chromium():
    """One browser for the whole run. Without one the test is skipped."""
    return _launch() or pytest.skip(
        "No browser: install Chromium, name one in CRIMECLOCK_TEST_BROWSER, "
        "or run `python -m playwright install chromium`"
    )


_idle = {}  # by address, the tab that the last test there left


def _take_tab(url):
    """A new window costs seconds of CPU, and so does compiling the page's scripts afresh."""
    if url in _idle:
        return _idle.pop(url)
    context = chromium().new_context(base_url=url)
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    for owner in (page, context):
        owner.add_init_script = _spoiling(page, owner.add_init_script)
    return page


def _spoiling(page, method):
    """For what cannot be undone: the tab is not used again."""

    def call(*arguments, **options):
        page.spoilt = True
        return method(*arguments, **options)

    return call


def _put_away(page, url):
    """Leave nothing behind but the browser's cache."""
    context = page.context
    if not url or page.is_closed() or hasattr(page, "spoilt"):
        context.close()
        return
    for other in context.pages[1:]:
        other.close()
    page.unroute_all(behavior="ignoreErrors")
    context.unroute_all(behavior="ignoreErrors")
    context.clear_cookies()
    context.clear_permissions()
    page.mouse.move(0, 0)
    if page.url.startswith(url):
        page.evaluate("sessionStorage.clear()")
    page.goto("about:blank")
    session = context.new_cdp_session(page)
    session.send("Storage.clearDataForOrigin", {"origin": url, "storageTypes": "local_storage"})
    session.send("Page.resetNavigationHistory")
    session.detach()
    stale = _idle.pop(url, None) or (len(_idle) >= _MOST_IDLE and _idle.pop(next(iter(_idle))))
    if stale:
        stale.context.close()
    _idle[url] = page


@contextmanager
def open_tab(url=None, *, theme="light", size=(1280, 720), tolerate=None, hosts=_LOOPBACK):
    """A blank Playwright page with nothing stored; `goto("/fit")` is relative to `url`.

    `tolerate` is a pattern for the console errors that the test means to cause.
    """
    page = _take_tab(url)
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.emulate_media(color_scheme=theme, media="null", reduced_motion="null")
    faults = []

    def on_request(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname not in hosts:
            faults.append(f"A request left the machine: {request.url}")

    def on_console(message):
        text = f"{message.text} ({message.location['url']})"
        if message.type == "error" and not (tolerate and re.search(tolerate, text)):
            faults.append(f"Console error: {text}")

    def on_dialog(dialog):
        faults.append(f"A script opened a dialog: {dialog.message}")
        dialog.dismiss()

    def on_error(event):
        faults.append(f"Uncaught: {event.error.stack}")

    ears = {"request": on_request, "console": on_console, "dialog": on_dialog, "weberror": on_error}
    for event, ear in ears.items():
        page.context.on(event, ear)
    try:
        yield page
    except BaseException:
        page.spoilt = True
        raise
    finally:
        found = list(faults)  # leaving cuts off requests in flight, which is no fault
        print(*found, sep="\n")
        _put_away(page, url)
        for event, ear in ears.items():
            page.context.remove_listener(event, ear)
    assert not found, "\n".join(found)


def accessibility_faults(tab):
    """What axe-core finds serious or critical on the page, a line for each element."""
    tab.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text(encoding="utf-8"))
    report = tab.evaluate("axe.run(document, { resultTypes: ['violations'] })")
    return [
        f"{fault['id']}: {node['html'][:200]} {node['failureSummary']}"
        for fault in report["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
