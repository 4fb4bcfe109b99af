"""The project installed away from its checkout, with no network.

The new environment borrows its dependencies from this one, so the last test checks apart that
they are all pinned.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, open_tab
from tests.support.jobs import assert_undisturbed, submit
from tests.support.product import serving
from tests.support.town import town_table

ROOT = Path(__file__).parents[2]
PACKAGES = ("crimeclock", "crimeclock_workers", "crimeclock_frontend")
SOURCES = ("backend", "workers", "frontend")
NO_CHECKOUT = {"PYTHONPATH": ""}


def run(*command, cwd):
    env = os.environ | NO_CHECKOUT
    ran = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture
def repository(tmp_path):
    """The working tree, committed to a new repository."""
    copy = tmp_path / "repository"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    shutil.copy(ROOT / ".gitignore", copy)
    git = shutil.which("git") or pytest.skip("git is not installed")
    author = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for step in (["init"], ["add", "."], [*author, "commit", "--no-verify", "-m", "All"]):
        run(git, *step, cwd=copy)
    return copy


def wheel(repository):
    # By way of the source distribution, which must therefore be complete too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "../dist", cwd=repository)
    return next(repository.parent.glob("dist/*.whl"))


def git_url(repository):
    return f"git+{repository.as_uri()}"


@pytest.mark.browser
@pytest.mark.parametrize("source", [wheel, git_url])
def test_it_shows_the_styled_dashboard_and_fits_forecasts_and_briefs(tmp_path, repository, source):
    chromium()
    venv.create(home := tmp_path / "environment", symlinks=True)
    python, (packages,) = home / "bin" / "python", home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"
    run(python, "-m", "pip", "install", *offline, source(repository), cwd=tmp_path)
    shutil.rmtree(repository)
    places = "; ".join(f"import {name}; print({name}.__file__)" for name in PACKAGES)
    found = run(python, "-c", places, cwd=tmp_path).splitlines()
    assert {Path(place).parents[1] for place in found} == {packages}

    options = {"command": (home / "bin" / "crimeclock", "serve"), "env": NO_CHECKOUT}
    with serving(tmp_path / "workspace", "--workers", 1, cwd=tmp_path, **options) as product:
        job = submit(product.workspace, "nhpp")
        with open_tab(product.url) as tab:  # which fails on any file that is missing
            tab.goto(f"/?fit={job}")
            expect(tab.locator("#map-widget .map-cells:visible")).to_be_visible()
            expect(tab.locator("body")).to_have_css("font-family", re.compile("Inter"))
            assert tab.evaluate("document.fonts.load('1em Inter').then(fonts => fonts.length)")
        assert_undisturbed(product, job, "nhpp")

    def crimeclock(arguments):
        return run(home / "bin" / "crimeclock", *arguments.split(), cwd=tmp_path)

    town_table().to_csv(tmp_path / "town.csv", index=False)
    small = "--cell-size 760 --slot-minutes 120 --max-rounds 1 --workers 1"
    crimeclock(f"fit town.csv --model street {small} --out town.nc")
    week = json.loads(crimeclock("forecast town.nc --json"))
    assert week["low"] < 1200 / 52 < week["high"]
    crimeclock("report town.nc --out briefing.html")
    assert "<svg" in (tmp_path / "briefing.html").read_text("utf-8")
    round_ = json.loads(
        crimeclock("weekly town.csv --folder round --cell-size 760 --max-rounds 1 --json")
    )
    assert {one["error"] for one in round_["types"]} == {None}
    assert "Where to go" in (tmp_path / round_["briefing"]).read_text("utf-8")
    assert (tmp_path / round_["sheet"]).read_bytes().startswith(b"PK")


def test_whatever_the_source_imports_is_pinned():
    imported = set()
    for path in (path for folder in SOURCES for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    pinned = set(re.findall(r"^[\w.-]+", (ROOT / "requirements.txt").read_text(), re.M))
    on_windows = {"win32api": ["pywin32"], "win32security": ["pywin32"]}
    homes = {**on_windows, **packages_distributions()}
    unpinned = {
        name
        for name in imported - {*PACKAGES, *sys.stdlib_module_names}
        if not pinned & {home.lower().replace("_", "-") for home in homes.get(name, [name])}
    }
    assert unpinned == set()
