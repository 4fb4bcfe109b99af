"""./run, with a stand-in for Python that notes what it is asked and installs nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
STAND_IN = """#!/bin/sh
case "$*" in
  -c*) exit "${TOO_OLD:-0}" ;;
  *"pip config"*) exit 1 ;;
  *"-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
  *"pip install"*uv==*) [ -z "$NO_UV" ] && cp "$0" "$(dirname "$0")/uv" || exit 1 ;;
  *"pip install"*) [ -z "$OFFLINE" ] || exit 1 ;;
esac
echo "$(basename "$0") in $PWD: $(printf '[%s]' "$@") ${CRIMECLOCK_TEST_BROWSER:-}"
"""


class Checkout:
    def __init__(self, folder):
        self.root, self.tools, self.cwd = folder / "a checkout", folder / "tools", folder / "data"
        for made in (self.root, self.tools, self.cwd):
            made.mkdir()
        for name in ("run", "requirements.txt", "requirements-test.txt"):
            shutil.copy(ROOT / name, self.root)
        for name in ("basename", "cat", "cp", "dirname", "mkdir", "readlink", "rm"):
            (self.tools / name).symlink_to(shutil.which(name))
        self.add_tool("python3")

    def add_tool(self, name):
        (self.tools / name).write_text(STAND_IN)
        (self.tools / name).chmod(0o700)

    def run(self, *arguments, script=None, **env):
        env = {"PATH": str(self.tools), **env}
        command = [script or self.root / "run", *arguments]
        return subprocess.run(command, cwd=self.cwd, env=env, capture_output=True, text=True)


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path.resolve())


def test_it_sets_up_on_stderr_and_then_runs_the_command_where_the_user_is(checkout):
    ran = checkout.run("fit", "my file.csv", "")
    command = "[-P][-m][crimeclock_frontend][fit][my file.csv][]"
    assert ran.stdout.strip() == f"python in {checkout.cwd}: {command}"
    assert "[-r][requirements.txt][-e][.]" in ran.stderr
    assert "[compileall]" in ran.stderr


def test_it_sets_up_again_only_when_the_pins_change_or_the_checkout_moves(checkout):
    checkout.run("test")
    assert checkout.run().stderr == ""
    assert "Installing" not in checkout.run("test").stderr

    with (checkout.root / "requirements.txt").open("a") as pins:
        pins.write("more==1\n")
    again = checkout.run().stderr
    assert "Installing" in again and "Making" not in again
    assert "[requirements-test.txt]" in checkout.run("test").stderr

    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))
    assert "Making" in checkout.run().stderr


def test_it_works_through_a_link(checkout):
    (link := checkout.cwd / "crimeclock").symlink_to("../a checkout/run")
    assert checkout.run(script=link).returncode == 0
    assert (checkout.root / ".venv").is_dir()


def test_pip_stands_in_for_uv_and_a_failed_install_is_tried_again(checkout):
    failed = checkout.run(NO_UV="1", OFFLINE="1")
    assert (failed.returncode, failed.stdout) == (2, "")
    assert "could not be installed" in failed.stderr
    assert "[-m][pip][install][--quiet][--no-compile][-r]" in checkout.run(NO_UV="1").stderr


def test_an_old_python_is_explained(checkout):
    ran = checkout.run(TOO_OLD="1")
    assert ran.returncode == 2
    assert "needs Python 3.11 or later" in ran.stderr
    assert not (checkout.root / ".venv").exists()


def test_the_tests_get_a_browser_and_the_arguments(checkout):
    if not list(Path("/Applications").glob("*Chrom*.app")):
        assert "[playwright][install][chromium]" in checkout.run("test").stderr
    checkout.add_tool("chromium")
    ran = checkout.run("test", "-k", "a or b")
    assert "playwright" not in ran.stderr
    assert f"[-k][a or b][{checkout.root}/tests] {checkout.tools}/chromium" in ran.stdout
    (checkout.cwd / "test_one.py").touch()
    assert "[test_one.py::it] " in checkout.run("test", "test_one.py::it").stdout


def test_the_last_words_of_a_test_run_say_what_was_skipped(tmp_path):
    (tmp_path / "test_it.py").write_text("import pytest\ndef test(): pytest.skip('no browser')")
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.skips"]
    env = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    ran = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert ran.stdout.endswith("NOT EVERYTHING WAS TESTED: 1 skipped.\n    1  no browser\n")
