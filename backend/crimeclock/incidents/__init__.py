"""From any city's export to one clean table of incidents, with an account of how it was read."""

from crimeclock.incidents.files import read_incidents
from crimeclock.incidents.incidents import Incidents
from crimeclock.incidents.reporting.report import ImportReport

__all__ = ["ImportReport", "Incidents", "read_incidents"]
