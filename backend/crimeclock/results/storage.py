"""Opens fit files of every format. `netcdf` writes the newest."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from crimeclock.day_counts import DayCounts
from crimeclock.days import read_span
from crimeclock.errors import InputError
from crimeclock.forecasting.calendar import Calendar
from crimeclock.implementation import forecaster, implementation_of
from crimeclock.models import model_named
from crimeclock.results.fit import Fit
from crimeclock.results.groups import (
    FORMAT_VERSION,
    Stored,
    read_stored,
    variable_name,
)
from crimeclock.results.sharing import marked
from crimeclock.results.stored_blocks import read_blocks
from crimeclock.results.stored_gazetteer import with_gazetteer
from crimeclock.results.stored_lacks import read_lacks
from crimeclock.sampling.messages import unpack
from crimeclock.seal import is_broken
from crimeclock.sensitive import is_sensitive
from crimeclock.spec import FitSpec
from crimeclock.study.clock import Clock
from crimeclock.study.grid import Grid
from crimeclock.study.study import HeldOut, Study
from crimeclock.surface import GridSurface, Surface


def load_fit(path: str | PathLike[str]) -> Fit:
    """Open a file written by `Fit.save` or `crimeclock fit`."""
    path = Path(path)
    if not path.is_file():
        raise InputError(
            f"There is no fit file {path}.", terminal="Check the path, or run `crimeclock fit`."
        )
    try:
        if is_broken(path):
            raise _damaged(path)
        stored = read_stored(
            path, lambda found: _check_version(path, found.get("crimeclock_format"))
        )
        fit = _fit(stored)
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise _damaged(path) from None
    if (mean := stored.groups.get("summary", {}).get("mean_rate")) is not None:
        vars(fit)["compact_rate"] = mean  # as if it had been worked out
    return fit


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path.name} is damaged, or is not a fit file. Restore it from a copy, or fit again."
    )


def _check_version(path: Path, version: Any) -> None:
    if version is None:
        raise InputError(
            f"{path.name} is not a crimeclock fit.", terminal="Make one with `crimeclock fit`."
        )
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path.name} has format {version}, from a newer crimeclock; this one reads up to "
            f"format {FORMAT_VERSION}. Upgrade crimeclock to open it."
        )


def _fit(stored: Stored) -> Fit:
    details = json.loads(stored.attributes["details"])
    study, posterior = _study(stored, details), stored.groups["posterior"]
    study, notes = with_gazetteer(study, stored.groups["constant_data"], details["notes"])
    if "blocks" in stored.groups:
        study = replace(study, blocks=read_blocks(stored.groups["blocks"]))
    warm_up = stored.groups.get("warm_up")
    fit = Fit(
        study,
        _surface(study, details["surface"], stored.groups["surface"]),
        {name: posterior[variable_name(name)] for name in details["parameters"]},
        details["seconds"],
        details["provisional"],
        notes,
        details["constants"],
        learnt=unpack(warm_up["learnt"].tobytes()) if warm_up else {},
        calendar=_calendar(stored) if "calendar" in stored.groups else None,
    )
    return fit if "sensitive" in details else marked(fit, is_sensitive(study.spec))


def _calendar(stored: Stored) -> Calendar:
    return forecaster(stored.attributes["model"]).calendar(stored.groups["calendar"])


def _surface(study: Study, kind: str, arrays: dict[str, np.ndarray]) -> Surface:
    """The first sketch of any model is a plain grid."""
    if kind == GridSurface.kind and arrays.keys() == GridSurface.dimensions.keys():
        return GridSurface(**arrays)
    return implementation_of(study).surface(arrays)


def _study(stored: Stored, details: dict[str, Any]) -> Study:
    model_named(stored.attributes["model"])  # a model that is not installed is no damage
    spec = FitSpec.model_validate_json(stored.attributes["spec"])
    data, withheld = stored.groups["constant_data"], details.get("withheld")
    if withheld is None:
        data = data | stored.groups["observed_data"]
    else:
        data = data | {"counts": np.zeros((len(data["area"]), *data["hours"].shape), np.int32)}
    layout, test = details["grid"], details["test"]
    region = shapely.from_wkb(data["region_wkb"].tobytes())
    daily = {name[6:]: x for name, x in data.items() if name.startswith("daily_")}
    cells = data["column"], data["row"], data["area"]
    return Study(
        spec,
        Grid(layout["crs"], region, tuple(layout["origin"]), layout["side"], *cells),
        Clock(details["slot_minutes"], spec.day_start, spec.evening),
        data["counts"],
        data["hours"],
        read_span(details["period"]),
        test
        and HeldOut(
            data["test_counts"], data["test_hours"], test["share"], read_span(test["period"])
        ),
        details["source"],
        stored.attributes["data_hash"],
        details["simulated"],
        details["outside"],
        dict(zip(details["covariates"], data.get("covariates", []), strict=True)),
        gaps=tuple(map(read_span, details.get("gaps", ()))),
        daily=DayCounts(**daily) if daily else None,
        arrived=data.get("arrived"),
        lacks=read_lacks(details, data),
        sensitive=details.get("sensitive", False),
        withheld=withheld,
    )
