"""Resolves the pins for every supported platform and Python, from wheels alone."""

from __future__ import annotations

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

from environment import Environment
from platforms import supported
from pythons import SetUpError

# uv's name for a platform, then what `supported` takes.
_PLATFORMS = [
    *(("aarch64-apple-darwin", "darwin", "arm64", macos) for macos in (13, 14)),
    *(("x86_64-apple-darwin", "darwin", "x86_64", macos) for macos in (13, 15)),
    ("x86_64-pc-windows-msvc", "win32", "amd64", 0),
    ("x86_64-manylinux_2_28", "linux", "x86_64", 0),
    ("aarch64-manylinux_2_28", "linux", "aarch64", 0),
]


def check_wheels(environment: Environment) -> int:
    """Prints a line for each, and gives the exit code."""
    if not environment.get_uv():
        raise SetUpError("This check needs uv, which could not be installed.")
    env = {**os.environ, **environment.index()}
    cases = [
        (name, macos, version)
        for name, system, machine, macos in _PLATFORMS
        for version in sorted(supported(system, machine, macos))
    ]

    def fault(case: tuple[str, int, str]) -> str:
        name, macos, version = case
        command = [str(environment.uv), "pip", "install", "--dry-run", "--quiet"]
        command += ["--only-binary", ":all:", "-r", str(environment.root / "requirements.txt")]
        command += ["--python", str(environment.python), "--target", empty]
        command += ["--python-platform", name, "--python-version", version]
        target = {"MACOSX_DEPLOYMENT_TARGET": f"{macos}.0"} if macos else {}
        tried = subprocess.run(command, env={**env, **target}, capture_output=True, text=True)
        return f"FAILED\n{tried.stderr}" if tried.returncode else ""

    with tempfile.TemporaryDirectory() as empty, ThreadPoolExecutor(4) as pool:
        faults = list(pool.map(fault, cases))
    for index, (name, macos, version) in enumerate(cases):
        print(f"{name}{f' {macos}' if macos else ''}, Python {version}: {faults[index] or 'ok'}")
    return int(any(faults))
