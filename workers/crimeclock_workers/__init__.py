"""Jobs, workers and the workspace."""

from crimeclock.moved import Forwarder
from crimeclock_workers.old_names import MOVES

Forwarder(__name__, MOVES).install()
