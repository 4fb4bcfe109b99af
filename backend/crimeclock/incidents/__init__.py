"""From any city's export to one clean table of incidents, with an account of how it was read."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crimeclock.incidents.files import read_incidents
    from crimeclock.incidents.incidents import Incidents
    from crimeclock.incidents.reporting.report import ImportReport

__all__ = ["ImportReport", "Incidents", "read_incidents"]

# Loaded on first use, so that reading a file of shapes does not load the whole reader.
_HOMES = {"ImportReport": "reporting.report", "Incidents": "incidents", "read_incidents": "files"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
