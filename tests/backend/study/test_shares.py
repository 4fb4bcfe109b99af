from dataclasses import replace

import numpy as np
import pytest
import shapely

import crimeclock
from crimeclock.city.areas import Shape
from crimeclock.city.city import City
from crimeclock.city.districts import District, read_districts, trace_districts
from crimeclock.fitting.build import build_study
from crimeclock.results.exports.selection import select
from crimeclock.results.exports.tables import district_table
from crimeclock.spec import make_spec
from crimeclock.study.gazetteer import Gazetteer
from crimeclock.study.shares import area_shares, cell_districts, district_shares, weighed
from tests.support.scoring import fit_with
from tests.support.street_town import BORDER, cell_of, street_study, street_town

DRAWN = (
    District("One", shapely.box(BORDER, 49, 11, 51)),
    District("Two", shapely.box(9, 49, BORDER, 51)),
)


def robberies():
    return street_town().table.query("category == 'Robbery'")


@pytest.mark.parametrize("cell_size", [170, 440, 1000])
@pytest.mark.parametrize("traced", [True, False])
def test_totals_are_the_files_even_where_the_border_is_the_busy_street(cell_size, traced):
    study = street_study(cell_size=cell_size)
    districts = trace_districts(street_town(), study.grid.outline()) if traced else DRAWN
    districts = weighed(study, districts, None if traced else City(street_town()))
    shares = district_shares(study, districts)
    wanted = [district.holds(robberies()).sum() for district in districts]
    assert study.counts.sum(axis=(1, 2)) @ shares == pytest.approx(
        wanted, rel=1e-4 if traced else 0.01
    )
    assert study.grid.area @ np.abs(shares.sum(axis=1) - 1) < 1e-3 * study.grid.area.sum()
    assert sum(wanted) == len(robberies())  # those on the border are in one district each
    if traced:
        assert cell_districts(study, districts)[cell_of(study, "bar")] == "West"


def test_sharing_by_area_would_not_do_and_is_what_format_1_gets():
    study = replace(street_study(cell_size=1000), gazetteer=Gazetteer())
    shares = district_shares(study, DRAWN)
    assert shares[:, 0] == pytest.approx(study.grid.cover(DRAWN[0].geometry))
    east = (robberies()["district"] == "East").sum()
    assert abs(study.counts.sum(axis=(1, 2)) @ shares[:, 0] - east) > 10


def test_any_shape_gets_about_the_incidents_inside_it():
    study, rows, rng = street_study(cell_size=1000), robberies(), np.random.default_rng(0)
    counts, errors = study.counts.sum(axis=(1, 2)), []
    for centre in rng.uniform((10, 50), (10.042, 50.027), (15, 2)):
        shape = shapely.Point(centre).buffer(0.009)
        inside = shapely.contains_xy(shape, rows["lon"], rows["lat"]).sum()
        errors.append(
            [
                counts @ x - inside
                for x in (area_shares(study, Shape(shape)), study.grid.cover(shape))
            ]
        )
    by_incidents, by_area = np.abs(errors).mean(axis=0)
    assert by_incidents < 0.7 * by_area


def test_predict_the_table_and_a_plan_agree_about_a_district():
    fit, districts = fit_with(street_study(cell_size=1000)), trace_districts(street_town())
    shift, west = {"weekdays": "Fri", "hours": (20, 4)}, districts[1]
    wanted = fit.predict(west, **shift).mean
    assert district_table(fit, select(fit.study, **shift), districts)["expected"][
        1
    ] == pytest.approx(wanted)
    alone = district_table(fit, select(fit.study, **shift, area=west), districts)
    assert alone[["district", "expected"]].to_numpy().tolist() == [["West", pytest.approx(wanted)]]
    found = crimeclock.plan(fit, "Fri", (20, 4), cells=2, district="West", districts=districts)
    assert found.within == "West" and found.expected / found.incident_share == pytest.approx(wanted)


def test_san_franciscos_districts_on_coarse_cells(real_data):
    incidents = crimeclock.read_incidents(real_data / "sf" / "sf_2012.csv.gz")
    study = build_study(incidents, make_spec(categories=("ROBBERY",)))
    rows = incidents.table.query("category == 'ROBBERY'").drop_duplicates("incident")
    drawn = read_districts(real_data / "sf" / "districts.geojson")
    for districts, error in ((trace_districts(incidents), 0.001), (drawn, 0.01)):
        wanted = [district.holds(rows).sum() for district in districts]
        shares = district_shares(study, weighed(study, districts, City(incidents)))
        assert study.counts.sum(axis=(1, 2)) @ shares == pytest.approx(wanted, rel=error)
    street = build_study(incidents, make_spec(categories=("ROBBERY",), model="street"))
    without_rows = street.counts.sum(axis=(1, 2)) @ district_shares(street, drawn)
    assert without_rows == pytest.approx(wanted, rel=0.1)


def test_a_plans_area_and_its_share_cover_the_same_ground():
    fit, small = fit_with(street_study(cell_size=1000)), shapely.box(10.01, 50.01, 10.017, 50.014)
    found = crimeclock.plan(fit, "Fri", (20, 4), district="S", districts=[District("S", small)])
    km2 = fit.study.grid.projection.shape_to_km(small).area
    assert (found.area_km2, found.area_share) == pytest.approx((km2, 1))
