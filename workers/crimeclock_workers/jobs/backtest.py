"""One backtest, from a fit's rows and choices to its stored scores."""

from crimeclock.backtesting import BacktestRun
from crimeclock_workers.jobs.work import Work


class BacktestJob(Work[BacktestRun]):
    def _begin(self) -> BacktestRun:
        self.has_picture = True  # it has none to hurry towards, so a new fit's goes first
        incidents, spec, start, districts, streets = self._workspace.backtests.inputs(self.id)
        run = BacktestRun(incidents, spec, start, districts=districts, streets=streets)
        self.estimate = run.cost * self._workspace.pace.of(self.kind)
        return run

    def _report(self, run: BacktestRun, arrived: int) -> None:
        self._reach(run.progress.fraction + arrived / len(run.stretches))  # its batches are few
        self._record_progress(run.progress.stage)

    def _finish(self, run: BacktestRun) -> None:
        if not self._resumed:
            self._workspace.pace.learn(self.kind, run.cost, self.worked)
        self._workspace.backtests.finish(self.id, run.result().summary(), self.seconds)
