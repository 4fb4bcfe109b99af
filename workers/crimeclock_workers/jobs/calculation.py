"""One calculation, from its steps to its answer."""

from typing import Any

from crimeclock.sampling.rounds import Batch, Progress
from crimeclock_workers.jobs.calls import answer_of, as_task
from crimeclock_workers.jobs.work import Work
from crimeclock_workers.store.calculations import Steps
from crimeclock_workers.store.records import Job, NotFound
from crimeclock_workers.store.workspace import Workspace

_SECONDS = 1.0  # as it ranks in the queue: ahead of any fit's next round, since a viewer waits


class StepsRun:
    """A calculation's calls as batches of tasks."""

    progress = Progress("Working", 0.0)

    def __init__(self, steps: Steps[Any]) -> None:
        self._steps = steps
        self.batch: Batch | None = None
        self.answer: Any = None
        self._step(None)

    def advance(self, results: list[bytes]) -> None:
        self._step([answer_of(result) for result in results])

    def _step(self, answers: Any) -> None:
        try:
            self.batch = Batch(0, [as_task(*call) for call in self._steps.send(answers)])
        except StopIteration as stop:
            self.batch, self.answer = None, stop.value


class CalculationJob(Work[StepsRun]):
    keeps_rounds = False

    def __init__(self, workspace: Workspace, job: Job) -> None:
        super().__init__(workspace, job)
        asked = {one.id: one for one in workspace.calculations.for_workers()}
        if job.id not in asked:
            raise NotFound("That calculation has ended.")
        self.calculation = asked[job.id]

    def _begin(self) -> StepsRun:
        self.estimate = _SECONDS
        return StepsRun(self.calculation.steps())

    def _report(self, run: StepsRun, arrived: int) -> None:
        assert run.batch
        fraction = (arrived + 0.5) / (len(run.batch.tasks) + 0.5)
        self._workspace.queue.report(self.id, state="running", fraction=fraction)

    def _finish(self, run: StepsRun) -> None:
        self._workspace.calculations.end(self.calculation, run.answer)

    def _record_failure(self, reason: str) -> None:
        self._workspace.calculations.end(self.calculation, error=reason)

    def stop(self) -> None:
        super().stop()
        if self.calculation.remote:  # or else the server has taken it back
            self._record_failure("The server was stopped before this was worked out. Ask again.")
