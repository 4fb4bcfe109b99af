"""From a file to Incidents."""

from pathlib import Path
from typing import Any

import pandas as pd

from crimeclock.errors import InputError
from crimeclock.incidents.incidents import Incidents


def read_incidents(path: Any, **options: Any) -> Incidents:
    if not Path(path).is_file():
        raise InputError(f"There is no file at {path}. Check the path.")
    raw = pd.read_csv(path, engine="pyarrow", dtype=str)
    if "IncidntNum" in raw:
        time = pd.to_datetime(raw["Date"], format="%m/%d/%Y") + pd.to_timedelta(
            raw["Time"].str[:5] + ":00"
        )
        names = ["X", "Y", "Category", "IncidntNum", "PdDistrict"]
    else:
        time = pd.to_datetime(raw["Incident Datetime"], format="%Y/%m/%d %I:%M:%S %p")
        names = ["Longitude", "Latitude", "Incident Category", "Incident Number", "Police District"]
    table = raw[names].set_axis(["lon", "lat", "category", "incident", "district"], axis=1)
    return Incidents.from_table(table.assign(time=time).dropna(subset="lon"), name=Path(path).name)
