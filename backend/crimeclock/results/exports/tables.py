"""A fit's results as tables. `expected` is incidents a week, `low` to `high` its 90% interval."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from crimeclock.arrays import FloatArray, IntArray
from crimeclock.city.districts import District
from crimeclock.errors import InputError
from crimeclock.models.terms import GROUPS
from crimeclock.results.exports.glossary import explain
from crimeclock.results.exports.selection import Selection
from crimeclock.results.fit import Fit
from crimeclock.results.prediction import predict_count
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.naming import cell_names
from crimeclock.study.shares import cell_districts, district_shares
from crimeclock.study.streets import Streets
from crimeclock.study.study import Study

HOT_SPOTS = 10
UNIT = "incidents a week"
SLOT_PREFIX = "at_"


def recorded(study: Study) -> IntArray:
    """[N, M, 7] all the incidents of the fitted period, those thinned out for testing too."""
    return study.counts + study.test.counts if study.test and study.spec.holdout else study.counts


def surface_table(
    fit: Fit,
    selection: Selection,
    districts: Sequence[District] = (),
    by_slot: bool = False,
    streets: Streets | None = None,
) -> pd.DataFrame:
    """A row for each cell. One that is partly inside the selection counts in part."""
    grid, clock, when = fit.study.grid, fit.study.clock, selection.when
    cells = selection.cells
    share = selection.where[cells]
    # A district may be recorded for incidents in a cell that lies outside its outline.
    area = grid.area[cells] * np.where(selection.cover[cells] > 0, selection.cover[cells], share)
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
        "rate_per_km2_hour": counts["expected"] / (area * when.sum() * clock.slot_hours),
        "observed": np.einsum("stw,tw->s", recorded(fit.study), when)[cells] * share,
        "caution": [cautions.get(cell, "") for cell in cells],
    }
    if by_slot:
        exposure = grid.area[cells] * share * clock.slot_hours
        rates = np.einsum("stw,tw->ts", fit.mean_rate, when)[:, cells] * exposure
        headings = [SLOT_PREFIX + label.replace(":", "") for label in clock.labels]
        columns |= {headings[slot]: rates[slot] for slot in selection.slots}
    return _of(selection, columns)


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
    observed = np.tensordot(selection.where, recorded(study), 1) * when
    weeks = study.hours / study.clock.slot_hours
    a_week = np.divide(observed, weeks, out=np.zeros(weeks.shape), where=weeks > 0)
    where = None if (selection.where == 1).all() else selection.where  # the fit keeps the region's
    columns = {
        "time": np.array(study.clock.labels)[slots],
        **_summary((fit.slot_counts(where) * when).sum(axis=2)[:, slots]),
        "observed": observed.sum(axis=1)[slots],
        "observed_a_week": a_week.sum(axis=1)[slots],
    }
    return _of(selection, columns)


def district_table(fit: Fit, selection: Selection, districts: Sequence[District]) -> pd.DataFrame:
    """A row for each district that meets the region, with the range of a week's actual count."""
    if not districts:
        raise InputError("No districts are known. Give a file of district polygons.")
    grid = fit.study.grid
    where, ground = selection.where, selection.cover
    if selection.districts:  # each of them whole, and nothing of their neighbours
        districts, where, ground = selection.districts, np.ones(grid.size), np.ones(grid.size)
    shares = district_shares(fit.study, districts) * where[:, None]
    cover = np.stack([grid.cover(each.geometry) for each in districts], axis=1)
    if not (meets := shares.any(axis=0)).any():
        raise InputError("No district meets the fit's region. Give districts of the same place.")
    shares = shares[:, meets]
    draws = fit.cell_counts(selection.when) @ shares
    predictions = [predict_count(expected) for expected in draws.T]
    columns = {
        "district": np.array([each.name for each in districts], object)[meets],
        "area_km2": (grid.area * ground) @ cover[:, meets],
        **_summary(draws),
        "count_low": [each.low for each in predictions],
        "count_high": [each.high for each in predictions],
        "observed": np.einsum("stw,tw->s", recorded(fit.study), selection.when) @ shares,
    }
    return _of(selection, columns)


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


def _of(selection: Selection, columns: dict) -> pd.DataFrame:
    return pd.DataFrame(columns | {"unit": UNIT, "when": selection.label})
