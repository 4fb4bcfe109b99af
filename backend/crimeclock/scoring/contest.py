"""Score fits and baselines on the same incidents and the same sets."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from crimeclock.arrays import FloatArray
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.results.names import MODEL_NAMES
from crimeclock.results.notes import SIMULATED, recorded_note
from crimeclock.scoring.baselines import counts_forecast, kde_forecast
from crimeclock.scoring.comparison import CURVE_SHARES, SIZES, Comparison, ModelScores, SetKind
from crimeclock.scoring.count_scores import CountScores, predictive_counts, score_counts
from crimeclock.scoring.differences import HIT_SHARE, Scored, differences
from crimeclock.scoring.event_scores import Ranking, log_gains
from crimeclock.scoring.forecast import Forecast, fit_forecast, window_slots
from crimeclock.scoring.held_out import common_test
from crimeclock.scoring.sets import Sets, draw_sets
from crimeclock.scoring.verdict import cautions, verdict
from crimeclock.spec import make_spec
from crimeclock.study.study import HeldOut, Study

if TYPE_CHECKING:
    from crimeclock.results.fit import Fit

SET_COUNT = 1000
PATCH_SIZES = (0.02,)  # local PIC always uses compact patches: scattered cells have no locality


def compare(
    fits: Iterable["Fit"],
    *,
    test: Incidents | None = None,
    baselines: bool = False,
    sets: SetKind = "random",
    labels: Sequence[str] | None = None,
    seed: int = 0,
) -> Comparison:
    """Score fits on `test`, or else on the incidents that they held out.

    With neither, the scores are in-sample and nothing is ranked. `baselines` adds `kde` and
    `counts`. `labels` name the fits in the verdict. The seed chooses the sets.
    """
    fits = list(fits)
    if not fits:
        raise InputError("There is nothing to compare. Give at least one fit.")
    if sets not in get_args(SetKind):
        raise InputError(f"The sets must be random or compact, not {sets!r}.")
    if labels is not None and len(labels) != len(fits):
        raise InputError(f"There are {len(labels)} labels for {len(fits)} fits. Give one each.")
    names = [MODEL_NAMES[fit.spec.model] for fit in fits] if labels is None else list(labels)
    names = _distinct(names + [MODEL_NAMES["kde"], MODEL_NAMES["counts"]] * baselines)
    held_out, basis = common_test([fit.study for fit in fits], names[: len(fits)], test)
    study = max((fit.study for fit in fits), key=lambda study: study.events)

    with threadpool_limits(1):  # the products are small, and threads only slow them
        judge = _Judge(study, held_out, sets, make_spec(seed=seed).seed)
        scored = [
            judge.score(fit_forecast(fit, held_out), name)
            for fit, name in zip(fits, names, strict=False)
        ]
        if baselines:
            scored.append(judge.score(kde_forecast(study, held_out), names[-2]))
            scored.append(judge.score(counts_forecast(study, held_out), names[-1]))

    ranked = sorted(scored, key=lambda entry: -entry.scores.log_gain)
    pairs = () if basis == "in-sample" else combinations(ranked, 2)
    gaps = tuple(gap for pair in pairs for gap in differences(*pair, held_out))
    models, events = tuple(entry.scores for entry in scored), int(judge.observed.sum())
    words = verdict([entry.scores for entry in ranked], gaps, basis, events)
    simulated = study.simulated if test is None else test.simulated
    source = SIMULATED if simulated else recorded_note(study.spec.categories)
    notes = (*cautions(models, basis, events), source)
    return Comparison(models, gaps, basis, sets, judge.observed, held_out.period, *words, notes)


def _distinct(names: list[str]) -> list[str]:
    unique: list[str] = []
    for name in names:
        numbered = (f"{name} {number}" for number in range(2, len(names) + 2))
        unique.append(next(choice for choice in (name, *numbered) if choice not in unique))
    return unique


class _Judge:
    """The test counts and the sets, which every model shares."""

    def __init__(self, study: Study, test: HeldOut, kind: SetKind, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.seed, self.area = seed, study.grid.area
        self.observed = test.counts.sum(axis=2)
        self.exposure = np.outer(self.area, test.hours.sum(axis=1) * test.share)
        self.windows = window_slots(study.clock)
        self.patches = draw_sets(study.grid, "compact", PATCH_SIZES, SET_COUNT, rng)
        self.sets = draw_sets(study.grid, kind, SIZES, SET_COUNT, rng)
        by_window = self.observed @ self.windows
        self.in_sets = {sets: sets.totals(by_window) for sets in (self.sets, self.patches)}
        self.hindsight = Ranking(self.observed, self.area).hit_rates(self.observed, CURVE_SHARES)

    def score(self, forecast: Forecast, label: str) -> Scored:
        counts = self._count_scores(forecast, self.sets)
        gains, ranking = log_gains(forecast.mean, self.area), Ranking(forecast.mean, self.area)
        hit_rate = ranking.hit_rates(self.observed, CURVE_SHARES)
        scores = ModelScores(
            model=forecast.model,
            label=label,
            converged=forecast.converged,
            log_gain=float(np.average(gains, weights=self.observed)),
            rps=counts.rps.mean(axis=0).T,
            pic=counts.covered.mean(axis=0).T,
            local_pic=self._local_pic(forecast),
            hit_rate=hit_rate,
            pei=hit_rate / self.hindsight,
            rate=forecast.mean / self.exposure,
            expected=float(forecast.mean.sum()),
            settings=forecast.settings,
        )
        slope = self.sets.spread(counts.slope) / counts.slope.size
        by_draw = np.einsum("sk,skl->l", slope, forecast.draws)
        noise = float(by_draw.var()) / len(by_draw)
        return Scored(scores, gains, ranking.taken(HIT_SHARE), slope @ self.windows.T, noise)

    def _count_scores(self, forecast: Forecast, sets: Sets) -> CountScores:
        """[K, Q, windows] each. The stream starts afresh, so no model's scores touch another's."""
        rng = np.random.default_rng([self.seed, 1])
        predicted = predictive_counts(sets.totals(forecast.draws), rng)
        return score_counts(predicted, self.in_sets[sets])

    def _local_pic(self, forecast: Forecast) -> FloatArray:
        covered = self._count_scores(forecast, self.patches).covered.mean(axis=2)
        held, tried = self.patches.spread(np.stack([covered, np.ones_like(covered)], axis=2)).T
        return np.divide(held, tried, out=np.full_like(held, np.nan), where=tried > 0)
