"""The tasks of one backtest, for local processes or for workers."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from os import PathLike
from typing import Any

import numpy as np

from crimeclock.answers.calendar_notes import days_known, history_notes, source_notes
from crimeclock.answers.dated import LONGEST_DAYS, as_date, whole_days
from crimeclock.answers.forecast import covers
from crimeclock.arrays import BoolArray
from crimeclock.backtesting.result import Backtest, scored_days
from crimeclock.backtesting.streets import score_streets
from crimeclock.city.city import City
from crimeclock.city.districts import District
from crimeclock.city.events import within
from crimeclock.city.streets import Streets, read_streets
from crimeclock.days import covered_days, gaps_within
from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock.fitting.local import OnProgress, spec_choices
from crimeclock.forecasting.history import LEAST_DAYS, History
from crimeclock.forecasting.scan import SCAN_DAYS
from crimeclock.implementation import forecaster
from crimeclock.incidents import Incidents, read_incidents
from crimeclock.models import MODELS
from crimeclock.sampling.messages import Message, pack, unpack
from crimeclock.sampling.pool import RunBatch, batch_runner
from crimeclock.sampling.rounds import Batch, Progress
from crimeclock.scoring.street_length import StreetHits
from crimeclock.spec import FitSpec, make_spec
from crimeclock.study.block_shares import BlockShares
from crimeclock.study.recorded import query_of
from crimeclock.study.spots import located
from crimeclock.study.study import Study

__all__ = ["Backtest", "BacktestRun", "backtest", "usual_start"]

REFIT_DAYS = 91  # at most; sooner once the history has grown by a quarter
_HORIZONS = (28, 91)  # days ahead at which coverage is also checked
_TASKS = 4  # in a batch


def usual_start(incidents: Incidents) -> date:
    """Whole weeks before the end: up to 52, and no more than half of the period."""
    first, last = incidents.period
    weeks = int(np.clip(((last - first).days + 1) // 14, 1, 52))
    return last - timedelta(7 * weeks - 1)


class BacktestRun:
    """Forecasts `days` at a time from `start`, and scores them up to `end`.

    It depends on nothing but its arguments and the results, so replaying them restores it.
    """

    def __init__(
        self,
        incidents: Incidents,
        spec: FitSpec,
        start: date | str,
        end: date | str | None = None,
        days: int = 7,
        districts: Sequence[District] = (),
        streets: Streets | None = None,
    ) -> None:
        self._streets, self._blocks = streets, dict[int, BlockShares]()
        self._days, start = whole_days(days, LONGEST_DAYS), as_date(start)
        end = min(as_date(end or date.max), spec.end or date.max, incidents.period[1])
        self._spec = backtest_spec(dict(spec) | {"holdout": None, "test_from": None, "end": None})
        _check_dates(incidents, self._spec, start, end, days)
        # In order of time, no later row of an incident can take the place of its first.
        self._incidents = replace(
            incidents, table=incidents.table.sort_values("time", kind="stable")
        )
        self._first = self._known_on(start - timedelta(1))
        self.study = self._known_on(end, self._first)
        self._history = forecaster(self._spec.model).history(self.study)
        self._unscored = *self.study.gaps, *(blank.days for blank in self.study.lacks.blanks)
        shares = list(covers(self._first, districts).values())
        self._covers = np.reshape(shares, (-1, self.study.grid.size))
        self._leads = [0, *(ahead - days for ahead in _HORIZONS if ahead >= 2 * days)]
        self.stretches = _stretches(
            scored_days(self.study), (start - self.study.period[0]).days, days
        )
        self._results: list[Message] = []
        self._send(0)

    @property
    def cost(self) -> float:
        """Rough CPU seconds."""
        cells, origins = self.study.grid.size, sum(map(len, self.stretches))
        return len(self.stretches) * (1.2 + 3e-4 * cells) + origins * (0.1 + 5e-6 * cells)

    def history_for(self, origins: list[int]) -> History:
        """All the counts, with the covariates of the morning on which a stretch begins."""
        known = self._first
        if origins[0] > (known.period[1] - known.period[0]).days + 1:
            known = self._known_on(known.period[0] + timedelta(origins[0] - 1), known)
        if known.blocks:
            self._blocks[origins[0]] = known.blocks
        then = forecaster(self._spec.model).history(known)
        return replace(self._history, covariates=then.covariates, details=then.details)

    def scans_of(self, place: int) -> list[int]:
        """The first days of the fortnights that a stretch scans."""
        fortnights = range(self.stretches[0][0], self._history.days - SCAN_DAYS + 1, SCAN_DAYS)
        starts = [origins[0] for origins in self.stretches] + [self._history.days]
        return [day for day in fortnights if starts[place] <= day < starts[place + 1]]

    def advance(self, results: list[bytes]) -> None:
        """Take the current batch's results, in the order of its tasks."""
        if self.batch is None or len(results) != len(self.batch.tasks):
            raise ValueError("Expected one result for each task of the current batch")
        self._results += map(unpack, results)
        self._send(self.batch.index + 1)

    def result(self) -> Backtest:
        if self.batch:
            raise ValueError("The backtest has tasks left")
        forecasts = [one for result in self._results for one in result["forecasts"]]
        alarms = [alarm for result in self._results for alarm in result["alarms"]]
        refit_days = max(map(len, self.stretches)) * self._days
        notes = (
            *source_notes(self.study),
            f"Each forecast used only the days before it. The map and the trend were brought up to "
            f"date for each one; covariates, scales, weights and the baselines' settings were "
            f"fitted again every {refit_days} days or sooner.",
            *(f"At the first forecast: {x}" for x in history_notes(days_known(self._first))),
            *(
                f"The records miss {start} to {end}, so those days are not scored."
                for start, end in self._unscored
                if end > self._first.period[1]
            ),
        )
        found = self._leads, self._covers, forecasts, alarms, refit_days, notes
        return Backtest(self.study, self._days, *found, self._on_streets())

    def _known_on(self, last: date, like: Study | None = None) -> Study:
        city = City(_until(self._incidents, last), streets=self._streets)
        return build_study(city, self._spec, like, blocks=self._streets is not None)

    def _on_streets(self) -> tuple[StreetHits, ...]:
        if not self._blocks:
            return ()
        study, pairs = self.study, zip(self.stretches, self._results, strict=True)
        events = located(City(self._incidents).cases(query_of(study)), study.grid)
        day = (events["time"].to_numpy().astype("M8[D]") - np.datetime64(study.period[0])).astype(
            int
        )
        scored = [
            (self._blocks[own[0]], x["forecasts"]) for own, x in pairs if own[0] in self._blocks
        ]
        return score_streets(scored, events.assign(day=day)[events["cell"] >= 0], self._days)

    def _send(self, index: int) -> None:
        done, count = len(self._results), len(self.stretches)
        tasks = [pack(self._task(place)) for place in range(done, min(done + _TASKS, count))]
        self.batch = Batch(index, tasks) if tasks else None
        self.progress = Progress("Forecasting the past" if tasks else "Done", done / count)

    def _task(self, place: int) -> Message:
        origins, scans = self.stretches[place], self.scans_of(place)
        needed = max([origins[-1], *(day + SCAN_DAYS for day in scans)])
        return {
            "step": "backtest.stretch",
            "history": self.history_for(origins).before(needed).message(),
            "model": self._spec.model,
            "origins": origins,
            "scans": scans,
            "days": self._days,
            "leads": self._leads,
            "scored": scored_days(self.study).astype(float),
            "covers": self._covers,
            "seed": self._spec.seed,
        }

    def finish(self, run_batch: RunBatch, on_progress: OnProgress | None = None) -> Backtest:
        report = on_progress or (lambda progress: None)
        report(self.progress)
        while self.batch:
            self.advance(run_batch(self.batch.tasks))
            report(self.progress)
        return self.result()


def backtest(
    incidents: Incidents | str | PathLike[str] | Sequence[str | PathLike[str]],
    spec: FitSpec | None = None,
    *,
    first: date | str | None = None,
    last: date | str | None = None,
    days: int = 7,
    districts: Sequence[District] = (),
    streets: Streets | str | PathLike[str] | None = None,
    workers: int | None = None,
    on_progress: OnProgress | None = None,
    **choices: Any,
) -> Backtest:
    """Forecast `days` at a time from `first`, each from what came before it, and score to `last`.

    By default that is the last 52 weeks. `spec`, `streets` and `choices` are as for `fit`.
    """
    spec = backtest_spec(
        (spec.model_dump(exclude_unset=True) if spec else {}) | spec_choices(choices)
    )
    with batch_runner(workers) as run_batch:
        if not isinstance(incidents, Incidents):
            incidents = read_incidents(incidents, where=spec.where)
        last = min(as_date(last or date.max), spec.end or date.max, incidents.period[1])
        period = max(spec.start or date.min, incidents.period[0]), last
        first = first or usual_start(replace(incidents, period=period))
        lines = read_streets(streets) if isinstance(streets, str | PathLike) else streets
        run = BacktestRun(incidents, spec, first, last, days, districts, lines)
        return run.finish(run_batch, on_progress)


def backtest_spec(values: dict[str, Any]) -> FitSpec:
    """The model is by default the one with a calendar."""
    able = next(name for name, model in MODELS.items() if model.has_calendar)
    spec = make_spec(**{"model": able} | values)
    if not spec.record.has_calendar:
        raise InputError(
            f"The {spec.model} model has no calendar, so it makes no forecasts to test. "
            f"Use the {able} model."
        )
    return spec


def _until(incidents: Incidents, last: date) -> Incidents:
    period = incidents.period[0], last
    table = incidents.table[within(incidents.table, (date.min, last))].reset_index(drop=True)
    return replace(incidents, table=table, period=period, gaps=gaps_within(period, incidents.gaps))


def _check_dates(incidents: Incidents, spec: FitSpec, start: date, end: date, days: int) -> None:
    opening = max(spec.start or date.min, incidents.period[0])
    if (end - start).days + 1 < days:
        raise InputError(
            f"No {days} days from {start} can be scored, since the last day is {end}. "
            "Begin the backtest earlier, or forecast fewer days."
        )
    if (
        start <= opening
        or covered_days((opening, start - timedelta(1)), incidents.gaps).sum() < LEAST_DAYS
    ):
        raise InputError(
            f"A forecast from {start} has too little history: the data begin on {opening}, and it "
            f"needs {LEAST_DAYS} days. Begin the backtest later, or add older data."
        )


def _stretches(scored: BoolArray, first: int, days: int) -> list[list[int]]:
    """The origins, in runs that each begin with a refit. One wholly in a gap is left out."""
    found: list[list[int]] = []
    for day in range(first, len(scored) - days + 1, days):
        if scored[day : day + days].any():
            if not found or day + days - found[-1][0] > min(REFIT_DAYS, max(found[-1][0] / 4, 14)):
                found.append([])
            found[-1].append(day)
    if not found:
        raise InputError(
            "The records miss the days to be scored, everywhere or in one area. Choose other dates."
        )
    return found
