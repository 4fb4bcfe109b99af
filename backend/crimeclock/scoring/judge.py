"""Every score of one forecast, on the test counts and the sets that all models share."""

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.scoring.comparison import CURVE_SHARES, SIZES, ModelScores, SetKind, windows_counted
from crimeclock.scoring.count_scores import CountScores, predictive_counts, score_counts
from crimeclock.scoring.differences import HIT_SHARE, Scored
from crimeclock.scoring.event_scores import Ranking, log_gains
from crimeclock.scoring.forecast import Forecast, window_slots
from crimeclock.scoring.sets import Sets, draw_sets
from crimeclock.study.study import HeldOut, Study

SET_COUNT = 1000
PATCH_SIZES = (0.02,)  # local PIC always uses compact patches: scattered cells have no locality
_BATCH = 50  # sets scored at once: few enough for their draws to stay in the cache


class Judge:
    def __init__(
        self, study: Study, test: HeldOut, kind: SetKind, seed: int, set_count: int = SET_COUNT
    ) -> None:
        rng = np.random.default_rng(seed)
        self.observed = test.counts.sum(axis=2)
        self.patches = draw_sets(study.grid, "compact", PATCH_SIZES, set_count, rng)
        self.sets = draw_sets(study.grid, kind, SIZES, set_count, rng)
        self._seed, self._area = seed, study.grid.area
        self._exposure = np.outer(self._area, test.hours.sum(axis=1) * test.share)
        self._windows = window_slots(study)
        self._names, self._slots = tuple(windows_counted(study)), study.counted.any(axis=1)
        self._counted = self.observed[:, self._slots]
        by_window = self.observed @ self._windows
        self._in_sets = {sets: sets.totals(by_window) for sets in (self.sets, self.patches)}
        self._hindsight = Ranking(self._counted, self._area).hit_rates(self._counted, CURVE_SHARES)

    def score(self, forecast: Forecast, label: str) -> Scored:
        counts = self._count_scores(forecast, self.sets)
        mean, (gains, hits, rate) = (
            forecast.mean[:, self._slots],
            np.zeros((3, *forecast.mean.shape)),
        )
        ranking = Ranking(mean, self._area)
        gains[:, self._slots], hits[:, self._slots] = (
            log_gains(mean, self._area),
            ranking.taken(HIT_SHARE),
        )
        hit_rate = ranking.hit_rates(self._counted, CURVE_SHARES)
        log_gain = float(np.average(gains, weights=self.observed))
        scores = ModelScores(
            model=forecast.model,
            label=label,
            converged=forecast.converged,
            log_gain=log_gain,
            rps=counts.rps.mean(axis=0).T,
            pic=counts.covered.mean(axis=0).T,
            local_pic=self._local_pic(forecast),
            hit_rate=hit_rate,
            pei=hit_rate / self._hindsight,
            rate=np.divide(forecast.mean, self._exposure, out=rate, where=self._exposure > 0),
            expected=float(forecast.mean.sum()),
            settings=forecast.settings,
            windows=self._names,
            dated=forecast.noise is not None,
            weekday_gain=forecast.weekdays.of_place,
            weekday_margin=forecast.weekdays.margin,
            week_log_gain=log_gain + forecast.weekdays.in_all,
        )
        slope = self.sets.spread(counts.slope) / counts.slope.size
        by_draw = np.einsum("sk,skl->l", slope, forecast.draws)
        noise = float(by_draw.var()) / len(by_draw)
        return Scored(scores, gains, hits, slope @ self._windows.T, noise)

    def _count_scores(self, forecast: Forecast, sets: Sets) -> CountScores:
        """[K, Q, windows] each. The stream starts afresh, so no model's scores touch another's."""
        rng = np.random.default_rng([self._seed, 1])
        means, seen = sets.totals(forecast.draws), self._in_sets[sets]
        if forecast.noise:
            variances = forecast.noise.variances(sets)[..., None].astype(np.float32)
            means *= rng.standard_gamma(1 / variances, means.shape, np.float32) * variances
        batches = (slice(start, start + _BATCH) for start in range(0, len(seen), _BATCH))
        parts = [score_counts(predictive_counts(means[some], rng), seen[some]) for some in batches]
        return CountScores(*map(np.concatenate, zip(*parts, strict=True)))

    def _local_pic(self, forecast: Forecast) -> FloatArray:
        covered = self._count_scores(forecast, self.patches).covered.mean(axis=2)
        held, tried = self.patches.spread(np.stack([covered, np.ones_like(covered)], axis=2)).T
        return np.divide(held, tried, out=np.full_like(held, np.nan), where=tried > 0)
