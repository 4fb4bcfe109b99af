"""A stand-in for DataSF on loopback, which behaves as Socrata documents SODA 2.1."""

import json
import random
import re
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

OLD, NEW = "tmnf-yvry", "wg3w-h783"
ROWS_A_YEAR = 1200
UNPLACED_A_YEAR = 24
SUPPLEMENTS_A_YEAR = 120  # from 2018


def _year(year):
    rng = random.Random(year)
    start = datetime(year, 1, 1)
    minutes = (datetime(year + 1, 1, 1) - start) // timedelta(minutes=1)
    for row in range(ROWS_A_YEAR):
        minute = (0, minutes - 1)[row] if row < 2 else rng.randrange(minutes)
        place = f"{rng.uniform(-122.5, -122.4):.6f}", f"{rng.uniform(37.72, 37.8):.6f}"
        unplaced = row % (ROWS_A_YEAR // UNPLACED_A_YEAR) == 7
        yield f"{year}{row:05}", start + timedelta(minutes=minute), None if unplaced else place


def _old(number, time, place):
    x, y = place or ("-120.5", "90")
    return {
        "incidntnum": number,
        "category": "ASSAULT",
        "descript": "BATTERY",
        "date": f"{time:%Y-%m-%d}T00:00:00.000",
        "time": f"{time:%H:%M}",
        "x": x,
        "y": y,
        "pddistrict": "MISSION",
        "address": f"{int(number) % 9 + 1}00 Block of MADE-UP ST",
        "resolution": "NONE",
    }


def _new(number, time, place):
    longitude, latitude = place or (None, None)
    return {
        "incident_id": f"7{number}",
        "incident_number": number,
        "incident_category": "Assault",
        "incident_description": "Battery",
        "incident_datetime": f"{time:%Y-%m-%dT%H:%M:%S}.000",
        "report_datetime": f"{time + timedelta(int(number) % 3):%Y-%m-%dT%H:%M:%S}.000",
        "longitude": longitude,
        "latitude": latitude,
        "police_district": "Mission",
        "intersection": "MADE-UP ST \\ OTHER ST",
        "resolution": "Open or Active",
    }


def _with_supplements(rows):
    """Every tenth row is a later report on the row before it, with that one's incident number."""
    for at in range(5, len(rows), 10):
        rows[at] = rows[at - 1] | {"incident_id": rows[at]["incident_id"]}
    return rows


TABLES = {
    OLD: [_old(*row) for year in (2011, 2012, 2013) for row in _year(year)],
    NEW: _with_supplements(
        [_new(*row) for year in (2018, 2019, datetime.now().year) for row in _year(year)]
    ),
}


class Portal(ThreadingHTTPServer):
    """`mishaps` are used up one a request: a status, "cut", "hang up", "page", or None for none."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []  # (path, query, headers)
        self.mishaps = []
        self.moved_to = None
        self.largest_page = 50_000
        self.overcount = 0

    def answer(self, resource, query):
        rows = TABLES[resource]
        for condition in filter(None, query.get("$where", "").split(" AND ")):
            name, operator, bound = re.fullmatch(r"(\w+) (>=|<) '(.+)'", condition).groups()
            rows = [row for row in rows if (row[name][:19] >= bound) == (operator == ">=")]
        if query.get("$select") == "count(*)":
            return [{"count": str(len(rows) + self.overcount)}]
        if query.get("$order") != ":id":  # no order is promised without one
            rows = random.Random(len(self.requests)).sample(rows, len(rows))
        start = int(query.get("$offset", 0))
        rows = rows[start : start + min(int(query.get("$limit", 1000)), self.largest_page)]
        names = query["$select"].split(",") if "$select" in query else TABLES[resource][0]
        return [{name: row[name] for name in names if row[name] is not None} for row in rows]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        portal, address = self.server, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        portal.requests.append((address.path, query, self.headers))
        mishap = portal.mishaps.pop(0) if portal.mishaps else None
        resource = re.fullmatch(r"/resource/([\w-]+)\.json", address.path)
        if portal.moved_to:
            self._send(301, {}, Location=portal.moved_to + self.path)
        elif isinstance(mishap, int):
            self._send(mishap, {"error": True}, **({"Retry-After": "7"} if mishap == 429 else {}))
        elif mishap == "page":
            self._send(200, "<html>Sign in</html>", kind="text/html")
        elif not resource or resource[1] not in TABLES:
            self._send(404, {"error": True, "code": "dataset.missing"})
        elif mishap != "hang up":
            try:
                self._send(200, portal.answer(resource[1], query), cut=mishap == "cut")
            except (AttributeError, KeyError):
                self._send(400, {"error": True, "code": "query.soql.no-such-column"})

    def _send(self, status, document, kind="application/json", cut=False, **headers):
        body = json.dumps(document).encode()
        self.send_response(status)
        for name, value in {"Content-Type": kind, "Content-Length": len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def log_message(self, *_):
        pass


@contextmanager
def portal():
    with Portal() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def settings_for(url, cache):
    """The environment that sends every download to `url`, past any proxy."""
    return {"CRIMECLOCK_DATASF_URL": url, "CRIMECLOCK_CACHE": str(cache), "no_proxy": "127.0.0.1"}
