"""How often a wrong time zone is caught, and a right one doubted, on real local times.

python -m benchmarks.zones DATA [HOURS]

With HOURS, each city keeps its clock changes but lies so far east of UTC in winter.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.table import print_table
from crimeclock import read_incidents
from crimeclock.incidents.places.world import zone_at
from crimeclock.incidents.times.zone_evidence import weigh

FILES = {
    "sf/sf_2011.csv.gz": {},
    "sf/sf_2018_layout.csv": {},
    "cities/chicago.csv": {},
    "cities/seattle.csv": {},
    "cities/philadelphia.csv": {},
    "cities/los_angeles.csv": {},
    "cities/dc_2019.csv": {"timezone": "as-written"},
    "cities/vancouver_2021.csv": {"crs": "EPSG:32610"},
    "cities/medellin_homicides_semicolon.csv": {"timezone": "America/Bogota"},
    "years/st_louis.parquet": {},
}
SIZES = (300, 1000, 5000)
CATEGORIES = 14


def samples(data: Path, winter_hours: float | None):
    """Local times and their zone's offsets, of each file and of its commonest categories."""
    rng = np.random.default_rng(0)
    for name, options in FILES.items():
        table = read_incidents(data / name, **options).table.drop_duplicates(["time", "lon"])
        zone = zone_at(table["lon"].median(), table["lat"].median())
        kinds = table["category"].value_counts().index[:CATEGORIES]
        for rows in (table, *(table[table["category"] == kind] for kind in kinds)):
            for size in (size for size in SIZES if size <= len(rows)):
                times = pd.DatetimeIndex(rng.choice(rows["time"], size, replace=False))
                moved = times.tz_localize("UTC").tz_convert(zone).tz_localize(None)
                offset = (moved - times).total_seconds().to_numpy()
                if winter_hours is not None:
                    offset = offset - offset.min() + 3600 * winter_hours
                yield size, times.to_numpy().astype(float), offset


def main() -> None:
    verdicts = Counter()
    for size, local, offset in samples(
        Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else None
    ):
        readings = {
            "local, marked Z": (local + offset, local),
            "UTC, unmarked": (local - offset, local),
            "UTC, marked Z": (local, local - offset),
            "local, unmarked": (local, local + offset),
        }
        for case, (present, other) in readings.items():
            found = weigh(present, other, by_night=False)
            verdicts[case, size, 0 if found.is_decisive else 1 if found.raises_doubt else 2] += 1
    rows = [
        (case, f"{size:,}", *(str(verdicts[case, size, verdict]) for verdict in range(3)))
        for case in readings
        for size in SIZES
    ]
    print_table(["times are", "rows", "changed", "asked", "taken as marked"], rows)


if __name__ == "__main__":
    main()
