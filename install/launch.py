"""What `run` and `run.cmd` do. Any Python from 3.8 can start it, with no package installed.

run [ARGS]        set up .venv if need be, then `crimeclock ARGS` (with none, the dashboard)
run test [ARGS]   the same with the test tools and a browser, then `pytest ARGS`
run wheels        check that every pin has a wheel on every supported platform

PYTHON names the interpreter for .venv, if the one found is not the one you want.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from environment import Environment, say
from pythons import SetUpError
from wheels import check_wheels

ROOT = Path(__file__).resolve().parents[1]
_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)


def main(arguments: list[str]) -> int:
    environment = Environment(ROOT)
    if arguments[:1] == ["test"]:
        environment.set_up("requirements-test.txt")
        _find_browser(environment)
        return _become(environment.python, "pytest", *_test_options(arguments[1:]))
    environment.set_up("requirements.txt")
    if arguments == ["wheels"]:
        return check_wheels(environment)
    return _become(environment.python, "crimeclock_frontend", *arguments)


def _find_browser(environment: Environment) -> None:
    for name in (os.environ.pop("CRIMECLOCK_TEST_BROWSER", ""), *_BROWSERS):
        if name and (found := shutil.which(name)):
            os.environ["CRIMECLOCK_TEST_BROWSER"] = found
            return
    say("No Chrome or Chromium was found, so the tests use Playwright's own.")
    if not environment.run(environment.python, "-m", "playwright", "install", "chromium"):
        say("It could not be installed, so the browser tests will be skipped. Install Chromium.")


def _test_options(given: list[str]) -> list[str]:
    options = ["-c", str(ROOT / "pyproject.toml"), "-p", "tests.support.skips"]
    if any(word and Path(word.partition("::")[0]).exists() for word in given):
        return options + given
    every_core = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]  # a later -n wins
    return [*options, *every_core, *given, str(ROOT / "tests")]


def _become(python: Path, *module_and_arguments: str) -> int:
    command = [str(python), "-P", "-m", *module_and_arguments]
    if os.name != "nt":
        os.execv(python, command)
    # Windows has no exec. Ctrl+C reaches the child too, which is left to stop in good order.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except SetUpError as error:
        say(f"run: {error}")
        sys.exit(2)
