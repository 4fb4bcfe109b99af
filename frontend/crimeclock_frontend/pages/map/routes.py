"""What the Map page asks the server. Each answer serves every position of the slider."""

import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import flask

from crimeclock.answers.planning import plan
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.errors import InputError
from crimeclock.results.exports.selection import parse_hours, parse_weekdays, select
from crimeclock.results.fit import Fit
from crimeclock.study.districts import District, merge_districts
from crimeclock_frontend.lookups.districts import dataset_districts
from crimeclock_frontend.pages.map.layers import by_time, describe_fit, sliding_windows, spread
from crimeclock_frontend.pages.map.places import describe_place
from crimeclock_workers.store.recent import Recent
from crimeclock_workers.store.workspace import Workspace

TOPICS = ("about", "rates", "spread", "place", "plan")
KEPT_BYTES = 20 * 2**20  # of each topic's answers


@dataclass(frozen=True)
class Question:
    """A request, read against the fit that it is about."""

    fit: Fit
    districts: Sequence[District]
    query: Mapping[str, str]

    @property
    def weekdays(self) -> list[int]:
        return list(parse_weekdays([self.query.get("weekdays", "")]))

    @property
    def windows(self) -> BoolArray:
        clock = self.fit.study.clock
        span = min(self.count("span") or 1, clock.slots)
        return sliding_windows(clock, span, self.weekdays)

    @property
    def shares(self) -> FloatArray:
        """[N] how much of each cell lies in the cell or district asked about."""
        if (name := self.query.get("district")) is not None:
            return select(self.fit.study, area=merge_districts(self.districts, [name])).where
        return select(self.fit.study, area=self.count("cell")).where

    def count(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else int(value)

    def number(self, name: str) -> float | None:
        if name not in self.query:
            return None
        with suppress(ValueError):
            if 0 <= (value := float(self.query[name])) < math.inf:
                return value
        raise InputError(f"The {name} must be a number, and not a negative one.")


def answer(topic: str, asked: Question) -> bytes:
    """Numbers by cell as little-endian float32; anything else as JSON."""
    fit = asked.fit
    match topic:
        case "rates":
            return by_time(fit.mean_rate).astype("<f4").tobytes()
        case "spread":
            return (
                spread(fit, asked.windows, asked.number("threshold") or 0).astype("<f4").tobytes()
            )
        case "about":
            found = describe_fit(fit, asked.districts)
        case "place":
            found = describe_place(fit, asked.shares, asked.weekdays, asked.windows)
        case _:
            hours = parse_hours(asked.query.get("hours")) or (0, 0)
            cells, area = asked.count("cells"), asked.number("area_km2")
            shift = plan(fit, asked.weekdays, hours, cells=cells, area_km2=area, where=asked.shares)
            found = shift.summary()
    return json.dumps(found).encode()


def register(server: flask.Flask, workspace: Workspace) -> None:
    # A cache for each topic, so that one viewer's slow layer does not hold up another's curve.
    kept = {topic: Recent[bytes](KEPT_BYTES, len) for topic in TOPICS}

    @server.get(f"/api/fits/<job_id>/<any({', '.join(TOPICS)}):topic>")
    def map_question(job_id: str, topic: str) -> flask.Response:
        try:
            job = workspace.job(job_id)
            if (fit := workspace.fit(job_id)) is None:
                raise InputError("This fit has no map yet.")
            districts = dataset_districts(workspace, job.dataset_id)
            asked = Question(fit, districts, flask.request.args)
            key = f"{job.revision} {hash(districts)} {flask.request.full_path}"
            body = kept[topic].get(key, lambda: answer(topic, asked))
        except InputError as error:
            # With status 200: the page shows the reason, and nothing has gone wrong in it.
            return flask.jsonify(problem=str(error))
        kind = "octet-stream" if topic in ("rates", "spread") else "json"
        return flask.Response(body, mimetype=f"application/{kind}")
