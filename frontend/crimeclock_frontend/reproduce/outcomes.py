"""Fit and score each case, and put its estimates in the paper's terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.fitting.local import finish
from crimeclock.paper.setting import setting_of
from crimeclock.results.fit import Fit
from crimeclock.sampling.diagnostics import Estimate
from crimeclock.sampling.pool import RunBatch
from crimeclock.sampling.rounds import Progress
from crimeclock.scoring import Comparison, ModelScores, compare
from crimeclock_frontend.reproduce import published
from crimeclock_frontend.reproduce.design import WHOLE, Case
from crimeclock_frontend.reproduce.store import FitStore

LABELS = {"nhpp": "NHPP", "separable": "Separable LGCP", "nonseparable": "Nonseparable LGCP"}


@dataclass(frozen=True)
class Row:
    """One parameter, ours beside the paper's."""

    name: str
    ours: Estimate
    theirs: published.Published
    truth: float | None

    @property
    def overlaps(self) -> bool:
        return self.ours.low <= self.theirs.high and self.theirs.low <= self.ours.high

    @property
    def covers(self) -> bool:
        return self.truth is not None and self.ours.low <= self.truth <= self.ours.high


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case
    fits: dict[str, Fit]  # under the keys of the case's studies
    comparison: Comparison

    @property
    def main(self) -> Fit:
        """The paper's model for the area, fitted to every event."""
        return self.fits.get(WHOLE) or self.fits[self.case.area.model]

    def scores(self, model: str) -> ModelScores:
        return next(scores for scores in self.comparison.models if scores.model == model)

    def rows(self, fit: Fit) -> list[Row]:
        draws, truth = self._in_paper_units(fit), dict(published.TRUTH.get(self.case.key, {}))
        if truth:
            truth |= {f"sigma2_{x}": truth["sigma2"] * truth[x] for x in ("phi_s", "phi_t")}
        return [
            Row(name, Estimate.of(draws[name]), theirs, truth.get(name))
            for name, theirs in published.ESTIMATES[self.case.key, fit.spec.model].items()
        ]

    def _in_paper_units(self, fit: Fit) -> dict[str, FloatArray]:
        draws = dict(fit.posterior)
        for name in draws.keys() & {"phi_s", "sigma2_phi_s"}:
            draws[name] = draws[name] * published.KM_PER_UNIT
        if self.case.truth:
            # These fits report the median rate. The paper's mu is the mean, and its truth is 1.
            mean = draws["mu0"] * np.exp(draws.get("sigma2", 0) / 2)
            draws["mu0"] = mean * setting_of(fit.study).to_rate / self.case.truth.level
        return draws


def run_cases(
    cases: Sequence[Case], store: FitStore, run_batch: RunBatch, show: Callable[[str, float], None]
) -> list[Outcome]:
    """`show` is told what is happening, and the share of the fits that is done."""
    total, done = sum(len(case.studies) for case in cases), 0

    def report(name: str, done: int, progress: Progress) -> None:
        show(f"Fit {done + 1} of {total}: {name}", (done + progress.fraction) / total)

    outcomes = []
    for case in cases:
        fits = {}
        for role, study in case.studies.items():
            name = f"{case.key}-{role}"
            run = partial(finish, run_batch=run_batch, on_progress=partial(report, name, done))
            fits[role] = store.fit(name, study, run)
            done += 1
        show(f"Scoring: {case.title.lower()}", done / total)
        rivals = [fit for role, fit in fits.items() if role != WHOLE]
        test = case.truth.replicate if case.truth else None
        labels = [LABELS[fit.spec.model] for fit in rivals]
        scores = compare(rivals, test=test, labels=labels, seed=rivals[0].spec.seed)
        outcomes.append(Outcome(case, fits, scores))
    return outcomes


@dataclass(frozen=True)
class Convergence:
    name: str
    events: int
    converged: bool
    r_hat: float  # the largest
    ess: float  # the smallest
    draws: int


def convergence(outcomes: Sequence[Outcome]) -> list[Convergence]:
    return [
        Convergence(
            _name(one.case, fit),
            fit.study.events,
            fit.converged,
            max(estimate.r_hat for estimate in fit.parameters.values()),
            min(estimate.ess for estimate in fit.parameters.values()),
            fit.posterior["mu0"].size,
        )
        for one in outcomes
        for fit in one.fits.values()
    ]


def _name(case: Case, fit: Fit) -> str:
    thinned = ", thinned" if fit.spec.holdout else ""
    return f"{LABELS[fit.spec.model]} ({case.title.lower()}{thinned})"
