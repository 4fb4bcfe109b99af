"""What the Map page asks the server. Each answer serves every position of the slider."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import flask
import numpy as np

from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.errors import InputError
from crimeclock.results.exports.selection import parse_hours, parse_weekdays, select
from crimeclock.results.fit import Fit
from crimeclock.results.planning import plan
from crimeclock.study.districts import District, merge_districts
from crimeclock_frontend.downloads.districts import dataset_districts
from crimeclock_frontend.pages.map.layers import by_time, describe_fit, sliding_windows, spread
from crimeclock_frontend.pages.map.places import Place
from crimeclock_workers.workspace import Workspace


@dataclass(frozen=True)
class Question:
    """A request, read against the fit that it is about."""

    fit: Fit
    districts: Sequence[District]

    @property
    def weekdays(self) -> list[int]:
        return list(parse_weekdays(flask.request.args.getlist("weekdays")))

    @property
    def windows(self) -> BoolArray:
        clock = self.fit.study.clock
        span = min(math.ceil(self.number("span") or 1), clock.slots)
        return sliding_windows(clock, span, self.weekdays)

    @property
    def shares(self) -> FloatArray:
        """[N] how much of each cell lies in the cell or district asked about."""
        if (name := flask.request.args.get("district")) is not None:
            return select(self.fit.study, area=merge_districts(self.districts, [name])).where
        cell = self.number("cell")
        return select(self.fit.study, area=None if cell is None else int(cell)).where

    def number(self, name: str) -> float | None:
        if name not in flask.request.args:
            return None
        value = flask.request.args.get(name, math.nan, float)
        if not 0 <= value < math.inf:
            raise InputError(f"The {name} must be a number, and not a negative one.")
        return value


def register(server: flask.Flask, workspace: Workspace) -> None:
    # A place is asked about again with each change of weekday or window.
    place_of = lru_cache(4)(lambda fit, shares: Place.of(fit, np.frombuffer(shares)))

    def answer(topic: str, asked: Question) -> dict[str, Any] | np.ndarray:
        fit = asked.fit
        match topic:
            case "about":
                return describe_fit(fit, asked.districts)
            case "rates":
                return by_time(fit.mean_rate)
            case "spread":
                return spread(fit, asked.windows, asked.number("threshold") or 0)
            case "place":
                return place_of(fit, asked.shares.tobytes()).describe(asked.weekdays, asked.windows)
        hours = parse_hours(flask.request.args.get("hours")) or (0, 0)
        cells, area = asked.number("cells"), asked.number("area_km2")
        whole = None if cells is None else int(cells)
        found = plan(fit, asked.weekdays, hours, cells=whole, area_km2=area, where=asked.shares)
        return found.summary()

    @server.get("/api/fits/<job_id>/<any(about, rates, spread, place, plan):topic>")
    def map_question(job_id: str, topic: str) -> flask.Response:
        try:
            if (fit := workspace.fit(job_id)) is None:
                raise InputError("This fit has no map yet.")
            districts = dataset_districts(workspace, workspace.job(job_id).dataset_id)
            found = answer(topic, Question(fit, districts))
        except InputError as error:
            # With status 200: the page shows the reason, and nothing has gone wrong in it.
            return flask.jsonify(problem=str(error))
        if isinstance(found, dict):
            return flask.jsonify(found)
        return flask.Response(found.astype("<f4").tobytes(), mimetype="application/octet-stream")
