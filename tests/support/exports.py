"""Made-up incidents, and ways to write them as a publisher might."""

import csv
import io
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

CITIES = {
    "Chicago": (-87.68, 41.85, "America/Chicago"),
    "Seattle": (-122.32, 47.62, "America/Los_Angeles"),
    "Toronto": (-79.40, 43.70, "America/Toronto"),
    "Mexico City": (-99.14, 19.41, "America/Mexico_City"),
    "Sao Paulo": (-46.63, -23.56, "America/Sao_Paulo"),
    "Berlin": (13.40, 52.51, "Europe/Berlin"),
    "London": (-0.02, 51.51, "Europe/London"),
    "Madrid": (-3.70, 40.42, "Europe/Madrid"),
    "Paris": (2.35, 48.86, "Europe/Paris"),
    "Sydney": (151.10, -33.87, "Australia/Sydney"),
    "Tokyo": (139.70, 35.69, "Asia/Tokyo"),
}
OFFENCES = ("Theft", "Assault", "Burglary", "Robbery, armed", "Daño")
_BY_HOUR = (5, 4, 3, 1, 1, 1, 1, 3, 4, 5, 5, 5, 7, 6, 6, 7, 7, 8, 8, 8, 7, 7, 7, 6)


@dataclass(frozen=True)
class Row:
    number: int
    time: datetime
    lon: float
    lat: float
    offence: str
    zone: str

    @property
    def utc(self):
        return self.time.replace(tzinfo=ZoneInfo(self.zone)).astimezone(UTC)

    @property
    def ended(self):
        return self.time + timedelta(minutes=37 * (self.number % 11))

    @property
    def reported(self):
        return self.time + timedelta(minutes=500 + 53 * (self.number % 47))


def made_up(count=120, city="Chicago", seed=0):
    """Rows from April to August 2023, with a usual daily rhythm and no change of clocks."""
    rng, (lon, lat, zone) = random.Random(seed), CITIES[city]
    return [
        Row(
            230_001 + row,
            datetime(2023, 4, 10, rng.choices(range(24), _BY_HOUR)[0], rng.randrange(60))
            + timedelta(days=rng.randrange(140)),
            round(rng.gauss(lon, 0.03), 6),
            round(rng.gauss(lat, 0.02), 6),
            rng.choice(OFFENCES),
            zone,
        )
        for row in range(count)
    ]


PLAIN = {
    "Case Number": "{r.number}",
    "Date": "{r.time:%Y-%m-%d %H:%M}",
    "Category": "{r.offence}",
    "Longitude": "{r.lon}",
    "Latitude": "{r.lat}",
}


def cells(rows, layout=PLAIN):
    """The header and the rows. Each column is a function of a Row, or a template in `r`."""

    def cell(column, row):
        return column(row) if callable(column) else column.format(r=row)

    return [list(layout), *([cell(column, row) for column in layout.values()] for row in rows)]


def as_csv(table, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(table)
    return text.getvalue()


def write_csv(path, rows, layout=PLAIN, **dialect):
    path.write_bytes(as_csv(cells(rows, layout), **dialect).encode())
    return path


def assert_read(incidents, rows, *, minutes=True, categories=True):
    """Exactly these rows have both a time and a place."""
    table = incidents.placed[incidents.placed["timed"]]
    times = [row.time if minutes else row.time.replace(minute=0) for row in rows]
    assert table["time"].tolist() == times
    np.testing.assert_allclose(table["lon"], [row.lon for row in rows], rtol=0, atol=2e-5)
    np.testing.assert_allclose(table["lat"], [row.lat for row in rows], rtol=0, atol=2e-5)
    if categories:
        assert table["category"].tolist() == [row.offence for row in rows]
