"""One errand, from its plan to its answer."""

from typing import Any

from crimeclock.sampling.rounds import Batch, Progress
from crimeclock_workers.jobs.calls import answer_of, as_task
from crimeclock_workers.jobs.work import Work
from crimeclock_workers.store.errands import Errand, Plan
from crimeclock_workers.store.workspace import Workspace

_SECONDS = 1.0  # as it ranks in the queue: ahead of any fit's next round, since a viewer waits


class PlanRun:
    """A plan's calls as batches of tasks."""

    progress = Progress("Working", 0.0)

    def __init__(self, plan: Plan[Any]) -> None:
        self._plan = plan
        self.batch: Batch | None = None
        self.answer: Any = None
        self._step(None)

    def advance(self, results: list[bytes]) -> None:
        self._step([answer_of(result) for result in results])

    def _step(self, answers: Any) -> None:
        try:
            self.batch = Batch(0, [as_task(*call) for call in self._plan.send(answers)])
        except StopIteration as stop:
            self.batch, self.answer = None, stop.value


class ErrandJob(Work[PlanRun]):
    noun = "calculation"

    def __init__(self, workspace: Workspace, errand: Errand[Any]) -> None:
        super().__init__(workspace, errand.id)
        self.errand = errand

    def _begin(self) -> PlanRun:
        self.estimate = _SECONDS
        return PlanRun(self.errand.plan())

    def _report(self, run: PlanRun, arrived: int) -> None:
        assert run.batch
        self.errand.fraction = (arrived + 0.5) / (len(run.batch.tasks) + 0.5)

    def _finish(self, run: PlanRun) -> None:
        self._workspace.errands.end(self.errand, run.answer)

    def _record_failure(self, reason: str) -> None:
        self._workspace.errands.end(self.errand, error=reason)

    def stop(self) -> None:
        super().stop()
        if self.errand.remote:  # or else the server has taken it back
            self._record_failure("The server was stopped before this was worked out. Ask again.")
