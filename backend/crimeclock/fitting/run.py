"""The rounds of one study, and the Fit that they give."""

from crimeclock.fitting.engine import CHAINS, Engine
from crimeclock.fitting.lgcp import LgcpEngine
from crimeclock.fitting.nhpp import NhppEngine
from crimeclock.fitting.rounds import Rounds
from crimeclock.fitting.setting import setting_of
from crimeclock.inference.diagnostics import MAX_R_HAT, MIN_ESS
from crimeclock.results.fit import Fit
from crimeclock.results.notes import data_note
from crimeclock.study.study import Study


def engine_for(study: Study) -> Engine:
    if study.spec.model == "street":
        from crimeclock.fitting.street import StreetEngine  # needs scipy, slow to import
        from crimeclock.study.street_problem import problem_of

        return StreetEngine(problem_of(study))
    if study.spec.model == "nhpp":
        return NhppEngine(setting_of(study))
    return LgcpEngine(setting_of(study), study.spec.covariance)


def estimate_seconds(study: Study, workers: int = 2) -> float:
    """A rough time to converge, from costs measured on San Francisco."""
    return 1 + sum(engine_for(study).cost) / min(max(workers, 1), CHAINS)


class FitRun(Rounds):
    def __init__(self, study: Study) -> None:
        super().__init__(engine_for(study), study.spec.seed, study.spec.max_rounds)
        self.study = study

    def fit(self, seconds: float = 0.0) -> Fit | None:
        """The fit so far: None at first, then provisional until no batch is left."""
        surface = self.surface()
        if surface is None:
            return None
        running = self.batch is not None
        notes = (data_note(self.study), *self.study.cautions, *self.engine.notes)
        if not running and not self.converged:
            notes += (
                f"Not converged at the cap on rounds ({self.rounds}): the worst R-hat is "
                f"{self.progress.r_hat:.3f} (needs {MAX_R_HAT} or less) and the smallest ESS is "
                f"{self.progress.ess:.0f} (needs {MIN_ESS}). Raise the cap, or use "
                "larger cells.",
            )
        constants = self.engine.constants()
        return Fit(self.study, surface, dict(self.posterior), seconds, running, notes, constants)
