"""The Pythons for which every pin has a wheel, on each kind of computer."""

from __future__ import annotations

PYTHONS = ("3.13", "3.12", "3.11", "3.14")  # in order of preference
OLDEST_MACOS = 13


def supported(system: str, machine: str, macos: int = 0) -> tuple[str, ...]:
    """`system` is sys.platform, `machine` the chip that Python runs as, `macos` a major version."""
    if system == "darwin":
        if macos < OLDEST_MACOS:
            return ()
        if machine == "arm64":
            return PYTHONS if macos >= 14 else ("3.12", "3.11")  # for pyproj
        return PYTHONS if macos >= 15 else ("3.13", "3.12", "3.11")  # for rasterio
    if system == "win32":
        return PYTHONS if machine == "amd64" else ()
    return PYTHONS if machine in ("x86_64", "aarch64") else ()
