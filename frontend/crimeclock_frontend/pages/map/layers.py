"""What the map draws, worked out for every position of the slider at once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from crimeclock.answers.forecast import no_calendar
from crimeclock.answers.over_draws import spread_of
from crimeclock.arrays import BoolArray, FloatArray
from crimeclock.city.districts import District
from crimeclock.city.region import polygonal
from crimeclock.days import hour_label
from crimeclock.results.exports.marks import small_print
from crimeclock.results.fit import Fit
from crimeclock.results.sharing import file_in_words
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.clock import Clock
from crimeclock.study.naming import cell_names
from crimeclock.study.recorded import recorded
from crimeclock.study.shares import cell_districts, district_shares
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study
from crimeclock.surface import differs_by_weekday
from crimeclock_frontend.briefing.shift import SHIFT_HOURS, busiest_shift
from crimeclock_frontend.figures.scales import rate_range
from crimeclock_frontend.figures.text import dates
from crimeclock_frontend.pages.map.blocks import about_blocks
from crimeclock_frontend.shell.maps import describe_scene, pack
from crimeclock_frontend.shell.wording import for_page
from crimeclock_workers.store.records import DatasetRecord


def describe_fit(fit: Fit, districts: Sequence[District], dataset: DatasetRecord) -> dict[str, Any]:
    """All that the page needs of a fit, but for the rates themselves."""
    return describe_map(fit, districts, dataset) | _districts_of_cells(fit.study, districts)


def _districts_of_cells(study: Study, districts: Sequence[District]) -> dict[str, Any]:
    return {"cellDistricts": [name or None for name in cell_districts(study, districts)]}


def _busiest(fit: Fit) -> dict[str, Any]:
    """The shift that a briefing would choose, and when each weekday's own begins."""
    shifts = [busiest_shift(fit, weekdays) for weekdays in (None, *([day] for day in range(7)))]
    times = [hour_label(hours[0]) for _, hours in shifts[1:]]
    return {"day": shifts[0][0][0], "times": times, "length": SHIFT_HOURS}


def describe_map(fit: Fit, districts: Sequence[District], dataset: DatasetRecord) -> dict[str, Any]:
    """Enough for the first paint, which does not wait for the cells to be cut by districts."""
    study, grid = fit.study, fit.study.grid
    outline = grid.outline()
    inside = [replace(each, geometry=polygonal(each.geometry & outline)) for each in districts]
    counts = recorded(study)
    cell, slot, weekday = seen = np.unravel_index(np.flatnonzero(counts), counts.shape)
    every_few = (
        fit.compact_rate[:, study.counted].ravel()[:: 1 if grid.size < 1000 else 11].astype(float)
    )
    return {
        "scene": describe_scene(
            "Map of the fit",
            grid=grid,
            outline=outline,
            districts=[each for each in inside if each.geometry.area > 0],
            landmarks=fit.spec.landmarks,
            dataset=dataset,
        ),
        "notes": [for_page(note) for note in small_print(fit)],
        "sensitive": study.sensitive,
        "fitFile": file_in_words(study),
        "crimeType": fit.spec.crime_type,
        "period": dates(study.period),
        "source": study.source,
        "labels": study.clock.labels,
        "hoursNote": study.hours_note,
        "busiest": _busiest(fit),
        "slotHours": study.clock.slot_hours,
        "weeks": _weeks(study),
        "counted": study.counted.T.ravel().astype(int).tolist(),
        "uncounted": study.only_counted,
        "nextDay": str(study.period[1] + timedelta(1)),
        "noCalendar": no_calendar(fit),
        # A running fit begins with a sketch, which says nothing of its model.
        "onlyRescales": not (fit.provisional or differs_by_weekday(fit.surface)),
        "heaps": bool(np.ptp(fit.surface.heaping)),
        "area": pack(grid.area),
        "cells": grid.size,
        "blocks": about_blocks(study),
        "observedAt": pack((weekday * study.clock.slots + slot) * grid.size + cell, "<i4"),
        "observed": pack(counts[seen], "<i4"),
        "rateRange": rate_range(every_few),
        "threshold": float(f"{np.quantile(every_few, 0.95):.1g}"),
    }


def _weeks(study: Study) -> list[float]:
    """How often each weekday came round. One that is not counted is given the others' mean."""
    weeks, counted = study.hours / study.clock.slot_hours, study.counted
    by_day = zip(weeks.T, counted.T, strict=True)
    return [float((day[when] if when.any() else weeks[counted]).mean()) for day, when in by_day]


def describe_names(
    study: Study, districts: Sequence[District], streets: Streets | None
) -> dict[str, Any]:
    """Each cell's name and caution, and each district's shares of the cells."""
    names = cell_names(study, districts, streets)
    return {
        "names": names,
        **_districts_of_cells(study, districts),
        "cautions": cell_cautions(study),
        "districts": [
            {
                "name": each.name,
                "cells": pack(np.flatnonzero(part), "<i4"),
                "shares": pack(part[part != 0]),
            }
            for each, part in zip(districts, district_shares(study, districts).T, strict=True)
        ],
    }


def by_time(values: np.ndarray) -> np.ndarray:
    """[N, M, 7] as [7 M, N]: a row for each slot of the week, in order."""
    return values.transpose(2, 1, 0).reshape(-1, len(values))


def sliding_windows(clock: Clock, span: int, weekdays: Sequence[int]) -> BoolArray:
    """[M, M, 7]: the window of `span` slots that begins at each slot."""
    hours = span * clock.slot_hours
    return np.stack([clock.window(start, start + hours, weekdays) for start in clock.starts])


def weights_of(fit: Fit, windows: BoolArray) -> FloatArray:
    """For a mean over the slots counted. A window with none, which is never shown, has them all."""
    counted = fit.study.counted
    windows = windows & counted
    windows[~windows.any(axis=(1, 2))] = counted
    return windows / windows.sum(axis=(1, 2), keepdims=True)


def spread(fit: Fit, windows: BoolArray, threshold: float) -> FloatArray:
    return spread_of(fit.surface, weights_of(fit, windows), threshold)
