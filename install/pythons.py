"""Finds a Python that the pins have wheels for."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from platforms import OLDEST_MACOS, PYTHONS, supported

# On Windows the build matters, not the chip: a 32-bit Python has no wheels on a 64-bit computer.
_ASK = """
import json, os, platform, sys, sysconfig
build = sysconfig.get_platform()
print(json.dumps([
    "%d.%d" % sys.version_info[:2] + "t" * bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
    sys.platform,
    build.split("-")[-1] if sys.platform == "win32" else platform.machine(),
    int(platform.mac_ver()[0].split(".")[0] or 0),
    os.path.realpath(sys.base_prefix),
]))
"""


class SetUpError(Exception):
    """Its message names the cause and the remedy."""


class Python(NamedTuple):
    command: list[str]
    version: str
    system: str
    machine: str
    macos: int
    home: str

    @property
    def usable(self) -> bool:
        return self.version in supported(self.system, self.machine, self.macos)

    def same_as(self, other: Python) -> bool:
        return self[1:] == other[1:]


def describe(*command: str | Path) -> Python | None:
    """None if the command does not start a Python."""
    words = [str(word) for word in command]
    # Some builds are told that every macOS is 10.16 unless they ask for the truth.
    env = {**os.environ, "SYSTEM_VERSION_COMPAT": "0"}
    try:
        answer = subprocess.run([*words, "-c", _ASK], capture_output=True, env=env, timeout=60)
        return Python(words, *json.loads(answer.stdout))
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None


def named(command: str) -> Python:
    found = describe(command)
    if found is None:
        raise SetUpError(
            f"PYTHON is {command}, which does not start a Python. Correct or unset it."
        )
    if not found.usable:
        raise SetUpError(_why_not([found]))
    return found


def best() -> Python:
    commands = [["python3"], *([f"python{version}"] for version in PYTHONS), ["python"]]
    commands += [["py", f"-{version}"] for version in PYTHONS]  # the launcher of Windows
    unusable = []
    for command in [*commands, [sys.executable]]:
        found = describe(*command) if shutil.which(command[0]) else None
        if found and found.usable:
            return found
        unusable += [found] if found else []
    raise SetUpError(_why_not(unusable))


def _why_not(found: list[Python]) -> str:
    versions = ", ".join(sorted({f"{one.version} ({one.machine})" for one in found}))
    wanted = sorted({v for one in found for v in supported(one.system, one.machine, one.macos)})
    if not wanted:
        return (
            f"The packages that crimeclock needs are not built for Python {versions} on this "
            f"system. They need macOS {OLDEST_MACOS} or later, Windows with the 64-bit (x64) "
            "Python, or Linux on x86-64 or ARM64."
        )
    return (
        f"On this computer crimeclock needs Python {wanted[0]} to {wanted[-1]}, since its packages "
        f"are not built for others, and found only {versions}. Install Python 3.12 from "
        "python.org, or set PYTHON to the path of one that you have."
    )
