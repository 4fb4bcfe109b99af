"""How long work really takes here, learnt from the jobs that have finished."""

import json
from contextlib import suppress

from crimeclock_workers.store.database import Database
from crimeclock_workers.store.disk import DiskError

_SETTING = "pace 1"
_MEMORY = 0.5  # the weight left to all earlier jobs by each new one: a machine's load changes
_DOUBT = 1.0  # seconds of work assumed at the pace expected, so that a tiny job proves little
_ANY = ""


class Pace:
    """Worker-seconds spent for each second that a model's own rough cost foretold."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, kind: str) -> float:
        """A kind of job that has not run yet goes at the pace of all the others."""
        sums, pace = self._sums(), 1.0
        for key in (_ANY, kind):
            spent, foretold = sums.get(key, (0, 0))
            pace = (spent + pace * _DOUBT) / (foretold + _DOUBT)
        return pace

    def learn(self, kind: str, foretold: float, spent: float) -> None:
        with self._database.lock, suppress(DiskError):
            sums = self._sums()
            for key in (_ANY, kind):
                before = sums.get(key, (0, 0))
                sums[key] = (_MEMORY * before[0] + spent, _MEMORY * before[1] + foretold)
            self._database.set_setting(_SETTING, json.dumps(sums))

    def _sums(self) -> dict[str, tuple[float, float]]:
        return json.loads(self._database.setting(_SETTING) or "{}")
