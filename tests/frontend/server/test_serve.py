"""`crimeclock serve` and `python app.py`, as a user starts and stops them."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from crimeclock_frontend.pages.compare.choosing import natural_rivals
from crimeclock_frontend.server.first_start import welcome
from crimeclock_frontend.shell.fits import choose_job
from crimeclock_workers.store.workspace import Workspace
from tests.support.jobs import submit
from tests.support.product import CRIMECLOCK, clean_environment, serving, wait_until

APP = Path(__file__).parents[3] / "app.py"


def test_app_py_opens_on_the_simulated_city_and_ctrl_c_leaves_no_process(tmp_path):
    opened = tmp_path / "opened"
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o700)
    options = {"command": (sys.executable, APP), "env": {"BROWSER": str(browser)}}
    with serving(tmp_path / "new", welcome=True, browser=True, **options) as product:
        (city,) = product.workspace.datasets()
        assert city.simulated and city.region and len(city.landmarks) == 2
        *later, whole = jobs = product.workspace.jobs()
        compared, weekly = later[:4], [job.name for job in later[4:]][::-1]
        assert weekly == ["Robbery", "Violent total", "Burglary", "Drugs"]
        assert all(job.background for job in later)
        assert (whole.name, whole.spec.model, whole.tested) == ("Assault", "street", False)
        assert choose_job(jobs, {}) == whole
        rivals = natural_rivals(jobs, {})
        assert [job.spec.model for job in rivals] == ["nhpp", "separable", "nonseparable", "street"]
        assert rivals == compared[::-1] and all(job.tested for job in rivals)
        wait_until(lambda: opened.exists() and product.url in opened.read_text(), "the browser")
        wait_until(lambda: any(job.revision for job in product.workspace.jobs()), "a picture")

        sockets = [one for process in product.family() for one in process.net_connections()]
        assert {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN} == {
            "127.0.0.1"
        }
        assert product.press_ctrl_c() == 0
        assert product.family() == []
        assert "Traceback" not in product.log


SLOW_SAVE = """
import h5py, io, sys, time
from crimeclock.results.fit import Fit
from crimeclock_frontend.cli.main import main

def save(*_):
    with h5py.File(io.BytesIO(), "w"), h5py._objects.phil:  # HDF5's lock
        print("Saving", file=sys.stderr)
        time.sleep(600)

Fit.save = save
main()
"""


def test_ctrl_c_ends_the_server_while_a_fit_is_being_saved_and_others_can_read_nothing(tmp_path):
    with serving(
        tmp_path, "--workers", 1, command=(sys.executable, "-c", SLOW_SAVE, "serve")
    ) as it:
        submit(it.workspace, "nhpp")
        it.says("Saving")
        assert it.press_ctrl_c() == 0 and it.family() == []
    assert list(tmp_path.glob("rounds/*/*"))  # from which the fit is made at the next start
    assert not [path for path in tmp_path.rglob("*") if path.stat().st_mode & 0o077]


def test_a_simulated_city_that_was_deleted_stays_deleted(tmp_path):
    with Workspace(tmp_path) as workspace:
        welcome(workspace)
        workspace.delete_dataset(workspace.datasets()[0].id)
        welcome(workspace)
        assert workspace.datasets() == []


def test_a_file_is_served_with_the_papers_crime_types_ready_to_pick(tmp_path, real_data):
    options = "--data", "sf/sf_2012.csv.gz", "--workers", 0, "--broker", "filesystem://"
    with serving(tmp_path, *options, welcome=True, cwd=real_data) as product:
        (dataset,) = product.workspace.datasets()
        assert not dataset.simulated and dataset.rows > 100_000
        form = product.page("/fit")
        assert all(name in form for name in ("ASSAULT", "Burglary and robbery", "DRUG"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--data", "missing.csv"], "missing.csv"),
        (["--host", "0.0.0.0"], "CRIMECLOCK_PASSWORD"),
        (["--broker", "localhost"], "redis://"),
    ],
)
def test_a_bad_option_gets_a_message_and_exit_code_2(tmp_path, options, words):
    command = [*CRIMECLOCK, "serve", "--port", "0", "--workspace", tmp_path, *options]
    ran = subprocess.run(command, capture_output=True, text=True, env=clean_environment())
    assert ran.returncode == 2
    assert words in ran.stderr and "Traceback" not in ran.stderr
