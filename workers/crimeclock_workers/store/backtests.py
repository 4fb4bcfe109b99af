"""The backtests of a workspace: at most one for each fit, whose choices and rows it tests."""

import json
import shutil
import sqlite3
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import shapely

from crimeclock.city.districts import District
from crimeclock_workers.store.database import Database, new_id
from crimeclock_workers.store.records import ACTIVE_STATES, WAITING, NotFound, QueueStatus, State

_RECORDS = "SELECT id, job_id, start, state, stage, fraction, seconds, error, result FROM backtests"
_IS_ACTIVE = "state IN ('queued', 'running')"


@dataclass(frozen=True)
class BacktestRecord:
    id: str
    job_id: str
    start: date  # of the first forecast
    state: State
    stage: str
    fraction: float
    seconds: float
    seconds_left: float | None
    error: str | None
    result: dict[str, Any] | None  # what `crimeclock backtest --json` prints

    @property
    def active(self) -> bool:
        return self.state in ACTIVE_STATES


class Backtests:
    def __init__(self, database: Database, rounds: Path, changed: threading.Event) -> None:
        self.statuses: dict[str, QueueStatus] = {}  # kept up by the supervisor
        self._database, self._rounds, self._changed = database, rounds, changed

    def submit(self, job_id: str, start: date, districts: Sequence[District]) -> BacktestRecord:
        """One that was stopped goes on from its last finished round."""
        areas = [vars(one) | {"geometry": one.geometry.wkb_hex} for one in districts]
        with self._database.transaction():
            if not self._database.find("jobs", job_id):
                raise NotFound("That fit is not in this workspace. It may have been deleted.")
            if not ((stored := self.of(job_id)) and stored.active):
                self._database.run("DELETE FROM backtests WHERE job_id = ?", job_id)
                asked = {"start": start.isoformat(), "districts": json.dumps(areas)}
                self._database.insert(
                    "backtests", id=new_id(), job_id=job_id, stage=WAITING, **asked
                )
            (record,) = self._records("job_id = ?", job_id)
        self._changed.set()
        return record

    def of(self, job_id: str) -> BacktestRecord | None:
        return next(iter(self._records("job_id = ?", job_id)), None)

    def active(self) -> list[BacktestRecord]:
        """Oldest first."""
        return self._records(f"{_IS_ACTIVE} ORDER BY rowid")

    def cancel(self, job_id: str) -> None:
        if stored := self.of(job_id):
            self.report(stored.id, state="cancelled", stage="Cancelled")

    # The supervisor's side. One that a user has stopped ignores what it reports.

    def districts(self, backtest_id: str) -> list[District]:
        row = self._database.find("backtests", backtest_id, "districts")
        areas = json.loads(row[0]) if row else []
        return [District(**one | {"geometry": shapely.from_wkb(one["geometry"])}) for one in areas]

    def rounds_folder(self, stored_job_id: str) -> Path:
        return self._rounds / f"{stored_job_id}-backtest"

    def report(self, backtest_id: str, **changes: Any) -> None:
        with self._database.transaction():
            if self._records(f"id = ? AND {_IS_ACTIVE}", backtest_id):
                self._database.update("backtests", backtest_id, **changes)
        self._changed.set()

    def finish(self, record: BacktestRecord, result: dict[str, Any], seconds: float) -> None:
        done = {"state": "done", "stage": "Done", "fraction": 1.0, "seconds": seconds}
        self.report(record.id, result=json.dumps(result), **done)
        shutil.rmtree(self.rounds_folder(record.job_id), ignore_errors=True)

    def _records(self, clause: str, *values: Any) -> list[BacktestRecord]:
        rows = self._database.run(f"{_RECORDS} WHERE {clause}", *values)
        return [self._record(row) for row in rows]

    def _record(self, row: sqlite3.Row) -> BacktestRecord:
        values: dict[str, Any] = dict(row) | {"seconds_left": None}
        values["start"] = date.fromisoformat(row["start"])
        values["result"] = json.loads(row["result"] or "null")
        if row["state"] in ACTIVE_STATES and (status := self.statuses.get(row["id"])):
            values["seconds_left"] = status.seconds_left
            values["stage"] = WAITING if status.waiting else row["stage"]
        return BacktestRecord(**values)
