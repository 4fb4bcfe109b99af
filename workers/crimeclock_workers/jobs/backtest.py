"""One backtest, from a fit's rows and choices to its stored scores."""

from crimeclock.backtesting import BacktestRun
from crimeclock_workers.jobs.work import Work
from crimeclock_workers.store.backtests import BacktestRecord
from crimeclock_workers.store.workspace import Workspace

_KIND = "backtest"


class BacktestJob(Work[BacktestRun]):
    noun = "backtest"

    def __init__(self, workspace: Workspace, record: BacktestRecord) -> None:
        rounds = workspace.backtests.rounds_folder(record.job_id)
        super().__init__(workspace, record.id, rounds, record.seconds, record.fraction)
        self.has_picture = True  # it has none to hurry towards, so a new fit's goes first
        self._record = record

    def _begin(self) -> BacktestRun:
        workspace, job_id = self._workspace, self._record.job_id
        incidents, spec = workspace.job_incidents(job_id), workspace.job(job_id).spec
        districts = workspace.backtests.districts(self.id)
        run = BacktestRun(incidents, spec, self._record.start, districts=districts)
        self.estimate = run.cost * workspace.pace.of(_KIND)
        return run

    def _report(self, run: BacktestRun, arrived: int) -> None:
        self._reach(run.progress.fraction + arrived / len(run.stretches))  # its batches are few
        standing = {"stage": run.progress.stage, "fraction": self.fraction, "seconds": self.seconds}
        self._workspace.backtests.report(self.id, state="running", **standing)

    def _finish(self, run: BacktestRun) -> None:
        if not self._resumed:
            self._workspace.pace.learn(_KIND, run.cost, self.worked)
        self._workspace.backtests.finish(self._record, run.result().summary(), self.seconds)

    def _record_failure(self, reason: str) -> None:
        self._workspace.backtests.report(self.id, state="failed", stage="Failed", error=reason)

    def _was_deleted(self) -> bool:
        return not self._workspace.database.find("jobs", self._record.job_id)
