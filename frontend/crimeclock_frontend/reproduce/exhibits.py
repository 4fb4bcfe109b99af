"""The report's figures and the geometry of its interval plots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from crimeclock.surface import GridSurface
from crimeclock_frontend import figures
from crimeclock_frontend.figures.frame import uncaptioned
from crimeclock_frontend.reproduce.outcomes import Outcome, Row

_SIMULATED_TIMES = (12, 0)  # the paper's, in hours
_REAL_TIMES = (8, 16, 0)


class Exhibit(NamedTuple):
    title: str
    guide: str
    figure: str  # Plotly's JSON, safe inside a script element
    half: bool  # of the page's width


def exhibit(figure: go.Figure, title: str | None = None, half: bool = False) -> Exhibit:
    meta = figure.layout.meta
    return Exhibit(
        title or meta["title"], meta["guide"], to_json_plotly(uncaptioned(figure)[0]), half
    )


def exhibits(outcome: Outcome) -> Iterator[Exhibit]:
    fit, truth = outcome.main, outcome.case.truth
    yield exhibit(figures.count_scores(outcome.comparison), "RPS and PIC")
    starts = _SIMULATED_TIMES if truth else _REAL_TIMES
    slots = [(hour, hour + fit.study.clock.slot_hours) for hour in starts]
    posterior = figures.shift_maps(fit, shifts=slots)
    if truth:
        surface = GridSurface(truth.rate[None, ..., 0], np.ones((1, *truth.rate.shape[1:])))
        true = figures.shift_maps(replace(fit, surface=surface), shifts=slots)
        posterior.layout.coloraxis = true.layout.coloraxis
        yield exhibit(true, "The true rate")
        yield exhibit(posterior, f"The {fit.spec.model} model's posterior mean, on the same scale")
        return
    yield exhibit(posterior, "Posterior mean rate")
    yield exhibit(figures.weekday_check(fit), half=True)
    yield exhibit(figures.evening_lift(fit), half=True)
    yield exhibit(figures.local_pic(outcome.comparison), "Local PIC, on the held-out half")


def roses(outcomes: Sequence[Outcome]) -> Exhibit:
    return exhibit(figures.roses([outcome.main for outcome in outcomes]))


def positions(row: Row) -> dict[str, Any]:
    """Both intervals, as (low, mean, high), and the truth, on a line from 0 to 100."""
    ours, theirs = ((one.low, one.mean, one.high) for one in (row.ours, row.theirs))
    truth = () if row.truth is None else (row.truth,)
    ends = min(ours + theirs + truth), max(ours + theirs + truth)
    marks = {"ours": ours, "theirs": theirs, "truth": truth}
    return {name: np.interp(values, ends, (0, 100)).round(1) for name, values in marks.items()}
