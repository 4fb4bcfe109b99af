"""What the Map page asks the server. Most answers serve every position of the slider."""

import hashlib
import io
import json
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import flask
import numpy as np

from crimeclock.answers.forecast import forecast
from crimeclock.answers.misfit import misfits
from crimeclock.answers.planning import plan
from crimeclock.arrays import FloatArray
from crimeclock.city.areas import Shape
from crimeclock.city.blocks import Walk
from crimeclock.city.districts import District
from crimeclock.city.region import polygonal
from crimeclock.errors import InputError
from crimeclock.results.exports.selection import select
from crimeclock.study.recorded import Cells, districts_of, mapped_query, query_of
from crimeclock_frontend.lookups.cases import job_cases_address
from crimeclock_frontend.pages.map.blocks import describe_blocks, describe_walk
from crimeclock_frontend.pages.map.layers import (
    by_time,
    describe_fit,
    describe_map,
    describe_names,
    spread,
)
from crimeclock_frontend.pages.map.lots import lots_for, ratio_in_lots, spread_in_lots
from crimeclock_frontend.pages.map.pairs import Pair, View, same_hours
from crimeclock_frontend.pages.map.places import (
    HORIZONS,
    describe_dates,
    describe_misfits,
    describe_place,
)
from crimeclock_frontend.pages.map.question import Question
from crimeclock_frontend.pages.map.records import Records, first_slots
from crimeclock_frontend.pages.map.search import Index
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.cache import Cache
from crimeclock_workers.store.calculations import Calculation, Steps
from crimeclock_workers.store.records import JobRecord
from crimeclock_workers.store.workspace import Workspace

KEPT_BYTES = 24 * 2**20  # of each topic's answers
HOLD_SECONDS = 0.5  # for which a page that takes progress waits for the answer itself
FORECAST_DRIFT = (
    "How places drift in a forecast is estimated once, so these chances are only a guide."
)
SHARED_INCIDENTS = (
    "These two fits share incidents. The chances take them as independent, so are only a guide."
)

_indexes = Cache[Index](4)


def _about(asked: Question) -> dict[str, Any]:
    if asked.query.get("names") == "later":  # it need not wait for the districts' shares
        about = describe_map(asked.stored, _outlines(asked), asked.dataset)
    else:
        about = describe_fit(asked.stored, asked.districts, asked.dataset)
    cases = job_cases_address(asked.job, mapped_query(asked.stored.study))
    return about | {"cases": cases, "name": asked.job.name, "revision": asked.job.revision}


def _outlines(asked: Question) -> list[District]:
    return districts_of(asked.stored.study, asked.city.districts)


def _names(asked: Question) -> dict[str, Any]:
    return describe_names(asked.stored.study, asked.districts, asked.streets)


def _blocks(asked: Question) -> dict[str, Any]:
    return describe_blocks(asked.stored, asked.city.districts)


def _search(asked: Question) -> dict[str, Any]:
    key = replace(asked, query={}).key
    index = _indexes.get(key, lambda: Index(asked.stored, _outlines(asked), asked.streets))
    return index.find(asked.query.get("q", ""))


def _rates(asked: Question) -> FloatArray:
    return by_time(asked.fit.compact_rate)


def _spread(asked: Question) -> FloatArray:
    return spread(asked.fit, asked.windows, asked.threshold)


def _place(asked: Question) -> dict[str, Any]:
    if not isinstance(asked.area, Walk):
        return _curves(asked)
    in_all = asked.city.count(query_of(asked.stored.study, asked.area))
    return _curves(asked) | {"walk": describe_walk(asked.fit, asked.area) | {"recorded": in_all}}


def _curves(asked: Question) -> dict[str, Any]:
    if dates := asked.dates:
        times = {day: dates.times(day) for day in asked.weekdays}
        return describe_dates(asked.fit, asked.stored, asked.place, times, asked.span)
    horizons = [min(weeks, 1000)] if (weeks := asked.number("weeks")) else HORIZONS
    records = Records(asked.job, asked.stored.study, asked.city, asked.area)
    return describe_place(
        asked.stored, asked.place, records, asked.weekdays, asked.windows, horizons
    )


def _forecast(asked: Question) -> dict[str, Any]:
    start, days = (dates.start, dates.days) if (dates := asked.dates) else (None, 7)
    chosen: dict[str, Any] = {
        "weekdays": asked.weekdays,
        "hours": asked.hours,
        "area": asked.shares,
    }
    return forecast(asked.stored, start, days, **chosen).summary()


def _misfits(asked: Question) -> dict[str, Any]:
    return describe_misfits(misfits(asked.stored, asked.districts), asked.shares, asked.windows)


def _plan(asked: Question) -> dict[str, Any]:
    shift = plan(
        asked.fit,
        asked.weekdays,
        asked.hours or (0, 0),
        places=asked.count("places"),
        length_km=asked.number("length_km"),
        cells=asked.count("cells"),
        area_km2=asked.number("area_km2"),
        where=asked.shares if "cell" in asked.query else None,
        district=asked.query.get("district"),
        districts=asked.districts,
        streets=asked.streets,
    )
    return shift.summary() | {"notes": [for_page(note) for note in shift.notes]}


def _pair(asked: Question) -> Pair:
    """With no hours of its own, the pinned view slides with the other."""
    pinned = asked.pinned
    study = pinned.fit.study
    if pinned.hours:
        windows = select(study, pinned.weekdays, pinned.hours).when[None]
    else:
        windows = same_hours(asked.fit.study.clock, asked.span, study.clock, pinned.weekdays)
    unpaired = (asked.job_id, asked.dates) != (pinned.job_id, pinned.dates)
    return Pair(View(asked.fit, asked.windows), View(pinned.fit, windows, unpaired))


def _ratio(asked: Question) -> FloatArray:
    return _pair(asked).by_cell(pattern=asked.pattern)


def _contrast(asked: Question) -> dict[str, Any]:
    notes = [SHARED_INCIDENTS] if _share_incidents(asked, asked.pinned) else []
    notes += [FORECAST_DRIFT] * (asked.dates != asked.pinned.dates)
    pair, pinned = _pair(asked), asked.pinned
    recorded = [_recorded(asked, asked, pair.live), _recorded(pinned, asked, pair.pinned)]
    return {"windows": pair.in_area(asked.shares), "recorded": recorded, "notes": notes}


def _recorded(side: Question, live: Question, view: View) -> dict[str, Any] | None:
    """One side's records, on the ground that the ratio is of. A forecast has none."""
    if side.dates:
        return None
    study, area = side.stored.study, live.area
    if isinstance(area, District) and side.city is not live.city:
        namesakes = [one for one in side.city.districts if one.name == area.name]
        area = namesakes[0] if namesakes else Shape(area.geometry, area.name)
    elif area is None and live.stored.spec.region != live.pinned.stored.spec.region:
        outlines = [polygonal(one.stored.study.grid.outline()) for one in (live, live.pinned)]
        area = Shape(polygonal(outlines[0] & outlines[1]), "Where both fits lie")
    records = Records(side.job, study, side.city, area, live.job.id * isinstance(area, Cells))
    starts = study.clock.starts[first_slots(live.stored.study.clock, study.clock)]
    if side is not live and side.hours:
        starts = np.array([select(study, side.weekdays, side.hours).hours[0]])
    windows = [
        records.in_window(x, side.weekdays, at) for x, at in zip(view.windows, starts, strict=True)
    ]
    return {"cases": records.address, "windows": windows}


def _share_incidents(one: Question, other: Question) -> bool:
    if one.job.id == other.job.id or one.job.dataset_id != other.job.dataset_id:
        return False
    types = [set(each.stored.spec.categories) for each in (one, other)]
    starts, ends = zip(one.stored.study.period, other.stored.study.period, strict=True)
    return max(starts) <= min(ends) and (not all(types) or bool(types[0] & types[1]))


# Numbers by cell are sent as little-endian float32, and anything else as JSON.
ARRAYS: dict[str, Callable[[Question], FloatArray]] = {
    "rates": _rates,
    "spread": _spread,
    "ratio": _ratio,
}
DOCUMENTS: dict[str, Callable[[Question], dict[str, Any]]] = {
    "about": _about,
    "names": _names,
    "blocks": _blocks,
    "search": _search,
    "place": _place,
    "forecast": _forecast,
    "misfits": _misfits,
    "plan": _plan,
    "contrast": _contrast,
}
TOPICS = (*ARRAYS, *DOCUMENTS)
IN_LOTS: dict[str, Callable[[Question], Steps[FloatArray]]] = {
    "spread": lambda asked: spread_in_lots(asked.fit, asked.windows, asked.threshold),
    "ratio": lambda asked: ratio_in_lots(_pair(asked), asked.pattern),
}


def _packed(values: FloatArray) -> bytes:
    return np.asarray(values, "<f4").tobytes()


def _calculation(topic: str, asked: Question) -> Calculation[bytes] | None:
    """The workers' calculation, if the answer is heavy enough to be theirs."""
    if topic not in IN_LOTS or lots_for(asked.stored, asked.pinned.stored) == 1:
        return None

    def work() -> Steps[bytes]:
        return _packed((yield from IN_LOTS[topic](asked)))

    return asked.workspace.calculations.ask(f"{topic} {asked.fit_key}", work, len)


def answer(topic: str, asked: Question) -> bytes:
    if topic in ARRAYS:
        return _packed(ARRAYS[topic](asked))
    return json.dumps(DOCUMENTS[topic](asked)).encode()


def register(server: flask.Flask, workspace: Workspace) -> None:
    # A cache for each topic, so that one viewer's slow layer does not hold up another's curve.
    kept = {topic: Cache[bytes](KEPT_BYTES, len) for topic in TOPICS}
    run = secrets.token_hex()  # another version of the program may answer otherwise

    @server.get(f"/api/fits/<job_id>/<any({', '.join(TOPICS)}):topic>")
    def map_question(job_id: str, topic: str) -> flask.Response:
        asked = Question(workspace, job_id, flask.request.args)
        try:
            key = asked.fit_key if topic in ARRAYS else asked.key
            tag = hashlib.sha256(f"{run} {key}".encode()).hexdigest()
            held = tag in flask.request.if_none_match  # by the browser, from an earlier visit
            if held:
                body = b""
            elif calculation := _calculation(topic, asked):
                takes_progress = "respond-async" in flask.request.headers.get("Prefer", "")
                if takes_progress and not calculation.wait(HOLD_SECONDS):
                    return flask.make_response({"fraction": calculation.fraction}, 202)
                body = calculation.result()
            else:
                body = kept[topic].get(key, lambda: answer(topic, asked))
        except InputError as error:
            # With status 200: the page shows the reason, and nothing has gone wrong in it.
            return flask.jsonify(problem=error.message)
        kind = "octet-stream" if topic in ARRAYS else "json"
        # As a file, which the server sends without first spooling it to disk.
        response = flask.send_file(io.BytesIO(body), f"application/{kind}", conditional=False)
        response.status_code = 304 if held else 200
        response.set_etag(tag)
        response.cache_control.private = response.cache_control.no_cache = True
        return response


def preloads(job: JobRecord) -> str:
    """A Link header for what the page needs before it can paint, spelt as source.js asks."""
    questions = "about?names=later&", "rates?"
    addresses = (f"/api/fits/{job.id}/{each}revision={job.revision}" for each in questions)
    return ", ".join(f"<{address}>; rel=preload; as=fetch; crossorigin" for address in addresses)
