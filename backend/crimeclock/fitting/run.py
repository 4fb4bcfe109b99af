"""The rounds of one study, and the Fit that they give."""

from typing import Protocol, runtime_checkable

from crimeclock.arrays import FloatArray
from crimeclock.fitting.update import update_notes
from crimeclock.forecasting.calendar import MakesCalendar
from crimeclock.implementation import implementation_of
from crimeclock.results.fit import Fit
from crimeclock.results.notes import data_note
from crimeclock.sampling.diagnostics import MAX_R_HAT, MIN_ESS
from crimeclock.sampling.engine import Carrier, Engine, Learner
from crimeclock.sampling.rounds import Rounds
from crimeclock.study.study import Study
from crimeclock.surface import in_slots


@runtime_checkable
class Updates(Protocol):
    """A model that can bring a fit up to date with less work than a fresh one."""

    def update_engine(self, study: Study, old: Fit) -> Engine: ...


def engine_for(study: Study, start: Fit | None = None) -> Engine:
    model = implementation_of(study)
    if start and isinstance(model, Updates):
        engine = model.update_engine(study, start)
    else:
        engine = model.engine(study)
    if start and isinstance(engine, Learner):
        engine.start_from(start.learnt)
    return engine


class FitRun(Rounds):
    """`start` is an older fit on the same grid, which is to be brought up to date."""

    def __init__(self, study: Study, start: Fit | None = None) -> None:
        super().__init__(engine_for(study, start), study.spec.seed, study.spec.max_rounds)
        self._update_notes = update_notes(study, start.study) if start else ()
        self.study = study

    def fit(self, seconds: float = 0.0) -> Fit | None:
        """The fit so far: None at first, then provisional until no batch is left."""
        surface = self.surface()
        if surface is None:
            return None
        running = self.batch is not None
        notes = (
            data_note(self.study),
            *self._update_notes,
            *self.study.cautions,
            *self.engine.notes,
        )
        if not running and not self.converged:
            notes += (
                f"Not converged at the cap on rounds ({self.rounds}): the worst R-hat is "
                f"{self.progress.r_hat:.3f} (needs {MAX_R_HAT} or less) and the smallest ESS is "
                f"{self.progress.ess:.0f} (needs {MIN_ESS}). Raise the cap, or use "
                "larger cells.",
            )
        engine = self.engine
        calendar = engine.calendar(self.kept()) if isinstance(engine, MakesCalendar) else None
        constants = engine.constants() | (calendar.constants() if calendar else {})
        learnt = self.engine.learnt() if isinstance(self.engine, Learner) and not running else {}
        return Fit(
            self.study,
            in_slots(surface, self.study.counted),
            self._whole_posterior(),
            seconds,
            running,
            notes,
            constants,
            learnt=learnt,
            calendar=calendar,
        )

    def _whole_posterior(self) -> dict[str, FloatArray]:
        if not self.posterior:
            return {}
        length = next(iter(self.posterior.values())).shape[1]
        carried = self.engine.carried if isinstance(self.engine, Carrier) else {}
        return {name: x[:, :length] for name, x in carried.items()} | self.posterior
