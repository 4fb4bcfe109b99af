"""The command line and the dashboard."""

from crimeclock.moved import Forwarder
from crimeclock_frontend.old_names import MOVES

Forwarder(__name__, MOVES).install()
