"""Names the code that draws the numbers. Work is shared or resumed only where the names agree."""

import hashlib
from functools import cache
from pathlib import Path

import crimeclock

_SAMPLER = (
    "answers",
    "backtesting",
    "fitting",
    "models",
    "results",
    "sampling",
    "scoring",
    "study",
)


@cache
def this_release() -> str:
    """Such as "0.1.0+3fa9c2d1". Two installs from git may share a version but not a sampler."""
    return f"{crimeclock.__version__}+{sampler_digest(Path(crimeclock.__file__).parent)}"


def sampler_digest(package: Path) -> str:
    sources = (path for part in _SAMPLER for path in (package / part).rglob("*.py"))
    digest = hashlib.sha256()
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))  # as git on Windows writes them
    return digest.hexdigest()[:8]
