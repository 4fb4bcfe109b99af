"""Score fits and baselines on the same incidents and the same sets."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Self, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from crimeclock.arrays import IntArray
from crimeclock.errors import InputError
from crimeclock.results.names import MODEL_NAMES
from crimeclock.results.notes import SIMULATED, recorded_note
from crimeclock.scoring.baselines import counts_forecast, kde_forecast
from crimeclock.scoring.comparison import Basis, Comparison, SetKind
from crimeclock.scoring.differences import Scored, differences
from crimeclock.scoring.forecast import fit_forecast
from crimeclock.scoring.held_out import common_test
from crimeclock.scoring.judge import Judge
from crimeclock.scoring.street_length import (
    StreetHits,
    compare_on_streets,
    street_findings,
    tested_on_streets,
)
from crimeclock.scoring.verdict import cautions, verdict
from crimeclock.spec import make_spec
from crimeclock.study.study import HeldOut, Study

if TYPE_CHECKING:
    from crimeclock.incidents import Incidents
    from crimeclock.results.fit import Fit

_BASELINES = {"kde": kde_forecast, "counts": counts_forecast}
_THREADS = 3  # models scored at once: the time goes on Poisson draws, which free the interpreter


def compare(
    fits: Iterable["Fit"],
    *,
    test: "Incidents | None" = None,
    baselines: bool = False,
    sets: SetKind = "random",
    labels: Sequence[str] | None = None,
    seed: int = 0,
) -> Comparison:
    """Score fits on `test`, or else on the incidents that they held out.

    With neither, the scores are in-sample and nothing is ranked. Fits with different cell sizes
    are all scored on the finest cells. `baselines` adds `kde` and `counts`. `labels` name the
    fits in the verdict. The seed chooses the sets.
    """
    fits = list(fits)
    trial = Trial.of(fits, test=test, baselines=baselines, sets=sets, labels=labels, seed=seed)
    _ = trial.judge  # once, before the threads want it
    with threadpool_limits(1), ThreadPoolExecutor(_THREADS) as pool:
        scored = list(pool.map(trial.score, trial.entrants(fits), trial.names))
    return trial.conclude(scored, [fit.study for fit in fits])


@dataclass(frozen=True, eq=False)
class Trial:
    """The terms of a comparison. Given these, each entrant can be scored alone, anywhere."""

    study: Study  # that of the finest grid
    held_out: HeldOut
    basis: Basis
    names: tuple[str, ...]  # of the fits, then of any baselines
    sets: SetKind
    seed: int
    simulated: bool
    on_streets: tuple[int, IntArray] | None  # a fit with street lines, and the test by its sites

    @classmethod
    def of(
        cls,
        fits: Sequence["Fit"],
        *,
        test: "Incidents | None" = None,
        baselines: bool = False,
        sets: SetKind = "random",
        labels: Sequence[str] | None = None,
        seed: int = 0,
    ) -> Self:
        """Refuses fits that cannot fairly be compared."""
        if not fits:
            raise InputError("There is nothing to compare. Give at least one fit.")
        if sets not in get_args(SetKind):
            raise InputError(f"The sets must be random or compact, not {sets!r}.")
        if labels is not None and len(labels) != len(fits):
            raise InputError(f"There are {len(labels)} labels for {len(fits)} fits. Give one each.")
        names = [MODEL_NAMES[fit.spec.model] for fit in fits] if labels is None else list(labels)
        names = _distinct(names + [MODEL_NAMES[name] for name in _BASELINES if baselines])
        study, held_out, basis = common_test([fit.study for fit in fits], names[: len(fits)], test)
        simulated = study.simulated or (test is not None and test.simulated)
        on_streets = None if basis == "in-sample" else tested_on_streets(fits, test)
        seed = make_spec(seed=seed).seed
        return cls(study, held_out, basis, tuple(names), sets, seed, simulated, on_streets)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.study, self.held_out, self.sets, self.seed)

    def entrants(self, fits: Sequence["Fit"]) -> list["Fit | str"]:
        """One for each of `names`: a fit, or the key of a baseline."""
        return [*fits, *(_BASELINES if len(self.names) > len(fits) else ())]

    def score(self, entrant: "Fit | str", label: str) -> Scored:
        if isinstance(entrant, str):
            return self.judge.score(_BASELINES[entrant](self.study, self.held_out), label)
        return self.judge.score(fit_forecast(entrant, self.study.grid, self.held_out), label)

    def conclude(self, scored: Sequence[Scored], studies: Sequence[Study]) -> Comparison:
        """From every entrant's scores, and the fits' studies."""
        study, held_out, basis = self.study, self.held_out, self.basis
        ranked = sorted(scored, key=lambda entry: -entry.scores.log_gain)
        pairs = () if basis == "in-sample" else combinations(ranked, 2)
        gaps = tuple(gap for pair in pairs for gap in differences(*pair, held_out))
        models, events = tuple(entry.scores for entry in scored), int(held_out.counts.sum())
        best, headline, findings = verdict([entry.scores for entry in ranked], gaps, basis, events)
        source = SIMULATED if self.simulated else recorded_note(study.spec.offence_words)
        streets: tuple[StreetHits, ...] = ()
        if self.on_streets:
            exposure = np.outer(study.grid.area, held_out.hours.sum(axis=1))
            maps = {one.label: (one.rate * exposure).sum(axis=1) for one in models}
            streets = compare_on_streets(studies, *self.on_streets, study.grid, maps)
        return Comparison(
            models=models,
            differences=gaps,
            crime_type=study.spec.crime_type,
            basis=basis,
            sets=self.sets,
            grid=study.grid,
            clock=study.clock,
            observed=held_out.counts.sum(axis=2),
            period=held_out.period,
            best=best,
            headline=headline,
            findings=(*findings, *street_findings(streets)),
            streets=streets,
            notes=(*cautions(models, studies, basis, events), source),
        )


def _distinct(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        numbered = (f"{name} {number}" for number in range(2, len(names) + 2))
        unique.append(next(choice for choice in (name, *numbered) if choice not in unique))
    return unique
