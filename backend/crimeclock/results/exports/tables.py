"""A fit's results as tables. `expected` is incidents a week, `low` to `high` its 90% interval."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray
from crimeclock.city.areas import Overlap
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.models.terms import GROUPS
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.selection import Selection
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count
from crimeclock.sensitive import blanked
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.naming import cell_names
from crimeclock.study.recorded import Cells
from crimeclock.study.shares import cell_districts, district_shares, each_share, weighed
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study

HOT_SPOTS = 10
UNIT = "incidents a week"
SLOT_PREFIX = "at_"
NEEDS_ROWS = "A recorded count is blank where the area cuts a cell, as only the rows can give it."


def surface_table(
    fit: Fit,
    selection: Selection,
    districts: Sequence[District] = (),
    by_slot: bool = False,
    streets: Streets | None = None,
) -> pd.DataFrame:
    """A row for each cell. Of one that is partly inside the selection, all is for that part, but
    for the rate, which is the map's."""
    grid, clock, when = fit.study.grid, fit.study.clock, selection.when
    cells = selection.cells
    share, area = selection.where[cells], (grid.area * selection.cover)[cells]
    lonlat, counts = grid.lonlat[cells], _summary(fit.cell_counts(when)[:, cells] * share)
    names, cautions = cell_names(fit.study, districts, streets), cell_cautions(fit.study)
    inside = np.array(cell_districts(fit.study, districts), object)[cells]
    columns = {
        "cell": cells,
        "name": [names[cell] for cell in cells],
        "lon": lonlat[:, 0].round(6),
        "lat": lonlat[:, 1].round(6),
        **({"district": inside} if districts else {}),
        "area_km2": area,
        **counts,
        "rate_per_km2_hour": np.einsum("stw,tw->s", fit.mean_rate, when / when.sum())[cells],
        "observed": _counts(selection.recorded_by_cell()[cells], fit.study.sensitive),
        "caution": [cautions.get(cell, "") for cell in cells],
    }
    if by_slot:
        exposure = grid.area[cells] * share * clock.slot_hours
        rates = np.einsum("stw,tw->ts", fit.mean_rate, when)[:, cells] * exposure
        headings = [SLOT_PREFIX + label.replace(":", "") for label in clock.labels]
        columns |= {headings[slot]: rates[slot] for slot in selection.slots}
    return labelled(selection, columns)


def hot_spot_table(
    fit: Fit,
    selection: Selection,
    districts: Sequence[District] = (),
    count: int = HOT_SPOTS,
    streets: Streets | None = None,
) -> pd.DataFrame:
    """The cells with the most expected incidents, each with its share of them all."""
    if count < 1:
        raise InputError(f"A list of hot spots needs at least one cell, not {count}.")
    cells = surface_table(fit, selection, districts, streets=streets)
    top = cells.nlargest(count, "expected").reset_index(drop=True)
    top.insert(0, "rank", top.index + 1)
    top.insert(top.columns.get_loc("high") + 1, "share", top["expected"] / cells["expected"].sum())
    return top


def curve_table(fit: Fit, selection: Selection) -> pd.DataFrame:
    """A row for each slot of the day."""
    study, when, slots = fit.study, selection.when, selection.slots
    observed = selection.recorded_by_slot()
    counts = _counts(observed.sum(axis=1)[slots], study.sensitive)
    weeks = study.hours / study.clock.slot_hours
    a_week = np.divide(observed, weeks, out=np.zeros(weeks.shape), where=weeks > 0)
    where = None if (selection.where == 1).all() else selection.where  # the fit keeps the region's
    columns = {
        "time": np.array(study.clock.labels)[slots],
        **_summary((fit.slot_counts(where) * when).sum(axis=2)[:, slots]),
        "observed": counts,
        "observed_a_week": np.where(counts.isna(), np.nan, a_week.sum(axis=1)[slots]),
    }
    return labelled(selection, columns)


def district_table(fit: Fit, selection: Selection, districts: Sequence[District]) -> pd.DataFrame:
    """A row for each district that meets the region, with the range of a week's actual count."""
    if not districts:
        raise InputError("No districts are known. Give a file of district polygons.")
    study, city, area = fit.study, selection.city, selection.area
    if selection.districts:  # each of them whole, and nothing of their neighbours
        districts, area = selection.districts, None
    parts = [one if area is None else Overlap(one, area) for one in districts]
    shares = district_shares(study, weighed(study, districts, city))
    if area is not None:
        by_rows = city is not None and not isinstance(area, Cells)
        shares *= selection.where[:, None]
        shares = np.transpose(list(each_share(study, parts, city))) if by_rows else shares
    if not (meets := shares.any(axis=0)).any():
        raise InputError("No district meets the fit's region. Give districts of the same place.")
    parts, shares = [parts[at] for at in np.flatnonzero(meets)], shares[:, meets]
    asked = (replace(selection, area=part).query for part in parts)
    observed = [city.count(query) if city else np.nan for query in asked]
    draws = fit.cell_counts(selection.when) @ shares
    predictions = [predict_count(expected) for expected in draws.T]
    columns = {
        "district": [part.name for part in parts],
        "area_km2": [study.grid.area @ study.grid.cover(part.geometry) for part in parts],
        **_summary(draws),
        "count_low": [each.low for each in predictions],
        "count_high": [each.high for each in predictions],
        "observed": _counts(np.array(observed), study.sensitive and area is not None),
    }
    return labelled(selection, columns)


def estimate_table(fit: Fit) -> pd.DataFrame:
    """A row for each parameter, in plain words too. Here `low` to `high` is the 95% interval."""
    if not fit.posterior:
        raise InputError("This fit is still warming up and has no estimates. Try again shortly.")
    table = fit.estimates().reset_index()
    terms = [explain(name, fit.spec) for name in table["parameter"]]
    table.insert(1, "meaning", [term.label for term in terms])
    table = table.assign(unit=[term.unit for term in terms], group=[term.group for term in terms])
    table["not_determined"] = [fit.undetermined.get(name, "") for name in table["parameter"]]
    in_order = np.argsort([GROUPS.index(term.group) for term in terms], kind="stable")
    return table.iloc[in_order].reset_index(drop=True)


def _summary(draws: FloatArray) -> dict[str, FloatArray]:
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    return {"expected": draws.mean(axis=0), "low": low, "high": high}


def _counts(observed: FloatArray, sensitive: bool) -> pd.arrays.IntegerArray:
    counts = blanked(np.nan_to_num(observed), sensitive)
    counts[np.isnan(observed)] = pd.NA
    return counts


def observed_unit(study: Study) -> str:
    return "incidents from {} to {}".format(*study.period)


def labelled(selection: Selection, columns: dict) -> pd.DataFrame:
    unit = f"expected: {UNIT}; observed: {observed_unit(selection.study)}"
    place = selection.area.name if selection.area else ""
    return pd.DataFrame(
        columns | {"unit": unit, "when": selection.label} | ({"where": place} if place else {})
    )
