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
_FLAGS = [
    "--disable-gpu",  # emulating one is slower than drawing without
    "--disable-quic",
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


@contextmanager
def open_tab(url=None, *, theme="light", size=(1280, 720), tolerate=None, hosts=_LOOPBACK):
    """A Playwright page in a fresh profile; `goto("/fit")` is relative to `url`.

    `tolerate` is a pattern for the console errors that the test means to cause.
    """
    context = chromium().new_context(
        base_url=url, color_scheme=theme, viewport={"width": size[0], "height": size[1]}
    )
    context.set_default_timeout(PATIENCE_MS)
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

    context.on("request", on_request)
    context.on("console", on_console)
    context.on("dialog", on_dialog)
    context.on("weberror", lambda event: faults.append(f"Uncaught: {event.error.stack}"))
    try:
        yield context.new_page()
    finally:
        found = list(faults)  # closing cuts off requests in flight, which is no fault
        context.close()
        print(*found, sep="\n")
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
