"""A workspace of each released format opens whole in the browser."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.test_every_page import settle
from tests.support.browser import chromium, open_tab
from tests.support.product import serving

RELEASED = sorted(Path(__file__).parents[1].glob("format_*/workspace"))


@pytest.mark.parametrize("stored", RELEASED, ids=lambda path: path.parent.name)
def test_every_fit_is_drawn_and_briefed_and_every_page_opens(tmp_path, stored):
    chromium()
    folder = shutil.copytree(stored, tmp_path / "workspace")
    done = sorted(path.stem for path in folder.glob("fits/*.nc"))
    with serving(folder, "--workers", 1) as product, open_tab(product.url) as tab:
        jobs = product.workspace.jobs()
        for job in done:
            for path in ("/", "/model"):
                tab.goto(f"{path}?fit={job}&time=22:00")
                settle(tab, path)
            briefing = tab.request.get(f"/download/briefing.html?fits={job}")
            assert briefing.ok and "<svg" in briefing.text()

        tab.goto(f"/week?fit={done[0]}")
        expect(tab.locator("#page")).to_contain_text(re.compile("calendar|Next week", re.I))
        tested = [job.id for job in jobs if job.id in done and job.spec.holdout]
        for path in ("/explore", "/compare", "/data", "/fit"):
            tab.goto(f"{path}?fits={','.join(tested)}")
            settle(tab, path)
        for job in jobs:
            expect(tab.locator("#page")).to_contain_text(job.name)
