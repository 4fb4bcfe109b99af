"""Makes .venv, and keeps it in step with the pins."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path

import pythons
from pythons import SetUpError

UV = "uv==0.13.15"  # installs the pins several times faster than pip
_SOURCES = ("backend", "workers", "frontend")
_NO_WHEEL = re.compile(r"no usable wheels|no wheels with a matching|a wheel for the current", re.I)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Environment:
    def __init__(self, root: Path, windows: bool = os.name == "nt") -> None:
        self.root, self.folder = root, root / ".venv"
        tools, ending = ("Scripts", ".exe") if windows else ("bin", "")
        self.python, self.uv = (self.folder / tools / (name + ending) for name in ("python", "uv"))
        self._made_for = self.folder / "made-for"

    def set_up(self, requirements: str) -> None:
        wanted = pythons.named(os.environ["PYTHON"]) if os.environ.get("PYTHON") else None
        if not wanted and self.python.exists() and self._has(requirements):
            return
        self._make(wanted)
        if self._has(requirements):
            return
        say(f"Installing the packages in {requirements}. This happens once, and takes a minute.")
        for mark in self.folder.glob("*.done"):
            mark.unlink()
        self._install(requirements)
        self._link_by_relative_paths()
        say("Compiling, so that every start is quick.")
        # A few packages ship files that are not meant to compile, so a failure means nothing.
        skip = r"site-packages[/\\].*[/\\](tests|mypy)[/\\]"
        options = "-W", "ignore", "-m", "compileall", "-qq", "-j", "0", "-x", skip
        self.run(self.python, *options, ".venv/lib", *_SOURCES)
        for name in {"requirements.txt", requirements}:
            (self.folder / f"{name}.done").write_text(self._pins(name), "utf-8")

    def run(self, *command: str | Path, **env: str) -> bool:
        """Whether it succeeded. Its output goes to stderr, as stdout is the command's."""
        words, env = [str(word) for word in command], {**os.environ, **env}
        return subprocess.call(words, cwd=self.root, env=env, stdout=sys.stderr) == 0

    def index(self) -> dict[str, str]:
        """uv does not read pip's settings, and an office may allow only its own mirror."""
        ask = [str(self.python), "-m", "pip", "config", "get", "global.index-url"]
        url = os.environ.get("UV_DEFAULT_INDEX") or os.environ.get("PIP_INDEX_URL")
        if not url and (answer := subprocess.run(ask, capture_output=True)).returncode == 0:
            url = answer.stdout.decode().strip()
        return {"UV_DEFAULT_INDEX": url} if url else {}

    def get_uv(self) -> bool:
        return self.uv.exists() or self._pip(UV)

    def _pins(self, requirements: str) -> str:
        """What .venv is set up from. requirements-test.txt includes requirements.txt."""
        files = (self.root / name for name in ("requirements.txt", requirements))
        return f"{self.root}\n" + "".join(file.read_text("utf-8") for file in files)

    def _has(self, requirements: str) -> bool:
        return _text(self.folder / f"{requirements}.done") == self._pins(requirements)

    def _make(self, wanted: pythons.Python | None) -> None:
        # A moved .venv still points at the old folder, and one whose Python is gone cannot start.
        present = pythons.describe(self.python)
        suits = present and present.usable and (not wanted or present.same_as(wanted))
        if suits and _text(self._made_for).strip() == str(self.root):
            return
        if present and not self._made_for.exists():  # the user's own: keep what is in it
            if not suits:
                raise SetUpError(
                    f"{self.folder} is yours, and has another Python ({present.version}) than is "
                    "needed. Move it away, and run this again."
                )
            command = [str(self.python), "-m", "ensurepip"]
        else:
            command = [*(wanted or pythons.best()).command, "-m", "venv", "--clear", ".venv"]
        say(f"Making {self.folder}")
        if not self.run(*command):
            raise SetUpError(
                f"Python could not make {self.folder}. On Debian or Ubuntu, install python3-venv."
            )
        self._made_for.write_text(f"{self.root}\n", "utf-8")

    def _link_by_relative_paths(self) -> None:
        """Before 3.12.4, Python misreads an accent in a .pth file, and finds no crimeclock."""
        for file in self.folder.glob("[Ll]ib/**/site-packages/*crimeclock*.pth"):
            folders = [self.root / name for name in _SOURCES]
            file.write_text("".join(f"{os.path.relpath(one, file.parent)}\n" for one in folders))

    def _pip(self, *arguments: str) -> bool:
        command = "-m", "pip", "install", "--quiet", *arguments
        return self.run(self.python, *command, PIP_DISABLE_PIP_VERSION_CHECK="1")

    def _install(self, requirements: str) -> None:
        # Compiling a package would fail slowly, and for a reason that nobody could act on.
        wanted = "-r", requirements, "-e", ".", "--only-binary=:all:", "--no-binary=crimeclock"
        if self.get_uv():
            command = [str(self.uv), "pip", "install", "--quiet", "--python", str(self.python)]
            tried = subprocess.run(
                [*command, *wanted],
                cwd=self.root,
                env={**os.environ, **self.index()},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
            if tried.returncode == 0:
                return
            say(said := tried.stdout.decode(errors="replace").strip())
            if _NO_WHEEL.search(said):
                raise SetUpError(
                    "The package named above is not built for this system and Python. Set PYTHON "
                    "to a Python 3.12. On Linux, the system needs glibc 2.28 or later."
                )
        say("Trying with pip, which is slower.")
        if not self._pip("--no-compile", *wanted):
            raise SetUpError(
                "The packages could not be installed; the reason is above. "
                "Check the network and the free disk space, then run this again."
            )


def _text(path: Path) -> str:
    return path.read_text("utf-8") if path.exists() else ""
