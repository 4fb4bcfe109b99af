"""./run, with a stand-in for Python that notes what it is asked and installs nothing."""

import ast
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Its version is in a file beside it, or else in VERSION.
STAND_IN = """#!/bin/sh
version=$(cat "$0.version" 2>/dev/null || echo "${VERSION:-3.12}")
case "$*" in
  -S*|*launch.py*) exec REAL "$@" ;;
  -c*) printf '["%s", %s, "/"]' "$version" "${SYSTEM:-\\"linux\\", \\"x86_64\\", 0}"; exit ;;
  *"pip config"*) exit 1 ;;
  *"-m venv"*) rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python"
    echo "$version" > "$4/bin/python.version" ;;
  *"pip install"*uv==*) [ -z "$NO_UV" ] && cp "$0" "$(dirname "$0")/uv" || exit 1 ;;
  *"pip install"*) [ -z "$REFUSAL" ] || { echo "$REFUSAL" >&2; exit 1; } ;;
esac
echo "$(basename "$0") in $PWD: $(printf '[%s]' "$@") ${CRIMECLOCK_TEST_BROWSER:-}" |
  tee -a "$PATH/log"
""".replace("REAL", shlex.quote(sys.executable))


class Checkout:
    def __init__(self, folder):
        self.root, self.tools, self.cwd = folder / "a checkout", folder / "tools", folder / "data"
        for made in (self.root, self.tools, self.cwd):
            made.mkdir()
        for name in ("run", "requirements.txt", "requirements-test.txt"):
            shutil.copy(ROOT / name, self.root)
        shutil.copytree(ROOT / "install", self.root / "install")
        for name in ("basename", "cat", "cp", "dirname", "mkdir", "readlink", "rm", "tee"):
            (self.tools / name).symlink_to(shutil.which(name))
        self.add_tool("python3")

    def log(self):
        return (self.tools / "log").read_text()

    def version(self):
        return (self.root / ".venv" / "bin" / "python.version").read_text().strip()

    def add_tool(self, name, version=None):
        if version:
            (self.tools / f"{name}.version").write_text(version)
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
    assert "[-r][requirements.txt][-e][.][--only-binary=:all:]" in checkout.log()
    assert "[compileall]" in ran.stderr


def test_it_sets_up_again_only_when_the_pins_change_or_the_checkout_moves(checkout):
    checkout.run("test")
    assert checkout.run().stderr == ""
    assert "Installing" not in checkout.run("test").stderr

    with (checkout.root / "requirements.txt").open("a") as pins:
        pins.write("more==1\n")
    again = checkout.run().stderr
    assert "Installing" in again and "Making" not in again
    assert "Installing the packages in requirements-test.txt" in checkout.run("test").stderr

    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))
    assert "Making" in checkout.run().stderr


def test_an_accent_in_the_folder_stays_out_of_what_python_reads_at_start(checkout):
    checkout.root = checkout.root.rename(checkout.root.with_name("José Núñez"))
    checkout.run()
    (site := checkout.root / ".venv/lib/python3.12/site-packages").mkdir(parents=True)
    (links := site / "_crimeclock.pth").write_text(str(checkout.root / "backend"))
    checkout.run("test")  # which installs again
    found = [(site / line).resolve() for line in links.read_text("ascii").splitlines()]
    assert found == [checkout.root / name for name in ("backend", "workers", "frontend")]


def test_it_works_through_a_link(checkout):
    (link := checkout.cwd / "crimeclock").symlink_to("../a checkout/run")
    assert checkout.run(script=link).returncode == 0
    assert (checkout.root / ".venv").is_dir()


def test_pip_stands_in_for_uv_and_a_failed_install_is_tried_again(checkout):
    failed = checkout.run(NO_UV="1", REFUSAL="No route to host")
    assert (failed.returncode, failed.stdout) == (2, "")
    assert "could not be installed" in failed.stderr
    assert "[-m][pip][install][--quiet][--no-compile][-r]" in checkout.run(NO_UV="1").stderr


def test_a_missing_wheel_is_not_blamed_on_the_network(checkout):
    failed = checkout.run(REFUSAL="Because h5py==3.16.0 has no usable wheels")
    assert failed.returncode == 2
    assert "h5py" in failed.stderr and "not built for this system" in failed.stderr
    assert "network" not in failed.stderr


@pytest.mark.parametrize(
    ("version", "system", "said"),
    [
        ("3.9", '"linux", "x86_64", 0', "needs Python 3.11 to 3.14"),
        ("3.15", '"win32", "amd64", 0', "needs Python 3.11 to 3.14"),
        ("3.13", '"darwin", "arm64", 13', "needs Python 3.11 to 3.12"),
        ("3.12", '"darwin", "x86_64", 12', "macOS 13 or later"),
        ("3.12", '"win32", "win32", 0', "64-bit"),
    ],
)
def test_a_python_without_wheels_is_explained(checkout, version, system, said):
    ran = checkout.run(PYTHON="python3", VERSION=version, SYSTEM=system)
    assert ran.returncode == 2
    assert said in ran.stderr and version in ran.stderr
    assert not (checkout.root / ".venv").exists()


def test_a_python_that_is_too_new_is_passed_over(checkout):
    checkout.add_tool("python3.12", "3.12")
    assert checkout.run(VERSION="3.15").returncode == 0
    assert checkout.version() == "3.12"


def test_python_is_obeyed_after_the_first_set_up_too(checkout):
    checkout.run()
    checkout.add_tool("another", "3.13")
    assert "Installing" in checkout.run(PYTHON="another").stderr
    assert checkout.version() == "3.13"
    assert checkout.run(PYTHON="another").stderr == ""
    assert "does not start a Python" in checkout.run(PYTHON="mistyped").stderr


def test_an_environment_of_the_users_own_is_never_emptied(checkout):
    checkout.run()
    (checkout.root / ".venv" / "made-for").unlink()
    checkout.add_tool("another", "3.13")
    assert "Move it away" in checkout.run(PYTHON="another").stderr
    assert checkout.version() == "3.12"


def test_the_check_of_wheels_names_each_platform_and_can_fail(checkout):
    passed = checkout.run("wheels")
    assert passed.returncode == 0
    assert "aarch64-apple-darwin 13, Python 3.12: ok" in passed.stdout
    failed = checkout.run("wheels", REFUSAL="rasterio has no usable wheels")
    assert failed.returncode == 1 and "rasterio" in failed.stdout


def test_the_launcher_parses_on_an_old_python_and_windows_has_a_door_to_it():
    for file in (ROOT / "install").glob("*.py"):
        ast.parse(file.read_text(), feature_version=(3, 8))
    door = (ROOT / "run.cmd").read_bytes()
    assert b'install\\launch.py" %*' in door
    assert door.count(b"\n") == door.count(b"\r\n")  # cmd misreads other line ends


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
