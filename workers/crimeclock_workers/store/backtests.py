"""The backtests of a workspace. Each tests one fit's choices and rows, and shows on later fits."""

import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import shapely

from crimeclock.city.districts import District
from crimeclock.city.streets import Streets
from crimeclock.incidents import Incidents
from crimeclock.spec import FitSpec
from crimeclock_workers.store.jobs import DONE, columns_of
from crimeclock_workers.store.ledger import JobLedger
from crimeclock_workers.store.records import Job, JobRecord, NotFound


@dataclass(frozen=True)
class BacktestRecord(Job):
    about: str  # the fit that holds it
    own: bool  # it tested that fit, and not an earlier one that has been deleted
    start: date  # of the first forecast
    result: dict[str, Any] | None  # what `crimeclock backtest --json` prints


class Backtests:
    def __init__(self, ledger: JobLedger) -> None:
        self._ledger, self._queue, self._database = ledger, ledger.queue, ledger.database

    def submit(self, job_id: str, start: date, districts: Sequence[District]) -> BacktestRecord:
        """One that was stopped goes on from its last finished round."""
        areas = [vars(one) | {"geometry": one.geometry.wkb_hex} for one in districts]
        with self._database.transaction():
            fit, latest = self._ledger.job(job_id), self.of(job_id)
            spec = fit.spec.model_dump(mode="json")
            asked = json.dumps({"spec": spec, "start": start.isoformat(), "districts": areas})
            if latest and latest.active:
                return latest
            if latest and latest.own:
                self._database.run("UPDATE specs SET spec = ? WHERE job_id = ?", asked, latest.id)
                self._queue.queue_again(latest.id)
            else:
                rows = {"dataset_id": fit.dataset_id, "version": fit.version, "name": fit.name}
                self._queue.add("backtest", asked, about=fit.id, request=_request(fit.id), **rows)
            record = self._held_by(fit.id)[0]
        self._queue.changed.set()
        return record

    def of(self, job_id: str) -> BacktestRecord | None:
        """The latest that the fit holds, however far it has got."""
        return next(iter(self._held_by(job_id)), None)

    def shown(self, job_id: str) -> BacktestRecord | None:
        """The latest result for the fit. An earlier fit's speaks for those that carry it on."""
        tests = (test for fit in self._ledger.lineage(job_id) for test in self._held_by(fit.id))
        return next((test for test in tests if test.result), None)

    def cancel(self, job_id: str) -> None:
        if latest := self.of(job_id):
            self._queue.cancel(latest.id)

    def hand_on(self, fit: JobRecord) -> None:
        """Before a fit is deleted: the fit that carries it on takes what is worth keeping."""
        order = "ORDER BY undone, state IN ('failed', 'cancelled'), rowid DESC"
        heirs = self._queue.rows(f"updates = ? {order}", fit.id)
        wanted = bool(heirs) and not any(test.result for test in self._held_by(heirs[0]["id"]))
        for test in self._held_by(fit.id):
            if wanted and (test.active or test.result):
                with self._database.transaction():
                    self._database.update("jobs", test.id, about=heirs[0]["id"])
                wanted = not test.result
            else:
                shutil.rmtree(self._queue.rounds_folder(test.id), ignore_errors=True)
                self._queue.remove(test.id)

    # The supervisor's side.

    def inputs(
        self, backtest_id: str
    ) -> tuple[Incidents, FitSpec, date, list[District], Streets | None]:
        with self._database.lock:
            row, text = self._queue.find(backtest_id), self._queue.asked(backtest_id)
        if not (row and text):
            raise NotFound("That backtest has been deleted.")
        asked = json.loads(text)
        return (
            self._ledger.incidents(row["dataset_id"], row["version"]),
            FitSpec.model_validate(asked["spec"]),
            date.fromisoformat(asked["start"]),
            [
                District(**one | {"geometry": shapely.from_wkb(one["geometry"])})
                for one in asked["districts"]
            ],
            self._ledger.streets(row["dataset_id"]),
        )

    def finish(self, backtest_id: str, result: dict[str, Any], seconds: float) -> None:
        self._queue.report(backtest_id, result=json.dumps(result), seconds=seconds, **DONE)
        shutil.rmtree(self._queue.rounds_folder(backtest_id), ignore_errors=True)

    def _held_by(self, job_id: str) -> list[BacktestRecord]:
        """Of the newest rows first."""
        clause = "kind = 'backtest' AND about = ? ORDER BY version DESC, rowid DESC"
        with self._database.lock:
            return [self._record(row) for row in self._queue.rows(clause, job_id)]

    def _record(self, row: dict[str, Any]) -> BacktestRecord:
        read = {
            "own": row["request"] == _request(row["about"]),
            "start": date.fromisoformat(json.loads(self._queue.asked(row["id"]) or "")["start"]),
            "result": json.loads(row["result"] or "null"),
        }
        return BacktestRecord(**columns_of(BacktestRecord, row) | read)


def _request(job_id: str) -> str:
    return f"backtest {job_id}"
