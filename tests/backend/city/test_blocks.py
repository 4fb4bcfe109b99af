import numpy as np
import pandas as pd
import pytest
import shapely

from crimeclock.city.blocks import KINDS, Site
from crimeclock.city.city import City
from crimeclock.city.network import cut_at_junctions
from crimeclock.city.projection import Projection
from crimeclock.city.query import Query
from crimeclock.city.street_blocks import street_blocks
from crimeclock.city.streets import Streets
from crimeclock.incidents import Incidents
from tests.support.street_town import STREETS, street_town

FLAT = Projection.around(10, 50)


def blocks_of(*named):
    """From lines in metres."""
    lines = [(name, shapely.linestrings(FLAT.to_degrees(np.array(x) / 1000))) for name, x in named]
    return street_blocks(Streets.from_lines(lines), FLAT)


def avenues(*east):
    return [(f"{name} Ave", [(x, -100), (x, 100)]) for name, x in zip("ABC", east, strict=False)]


@pytest.mark.parametrize("seed", range(3))
def test_lines_are_cut_where_a_plain_union_cuts_them(seed):
    rng = np.random.default_rng(seed)
    rows = np.arange(6)[:, None] * 0.2 + rng.uniform(-0.02, 0.02, (2, 6, 7))
    along = np.broadcast_to(np.arange(7) * 0.2 - 0.1, (6, 7))
    lines = shapely.linestrings(np.r_[along, rows[0]], np.r_[rows[1], along])
    found, plain = cut_at_junctions(lines), shapely.get_parts(shapely.union_all(lines))
    assert len(found.junctions) == 36
    assert np.sort(shapely.length(found.lines)) == pytest.approx(np.sort(shapely.length(plain)))
    tips = np.stack(
        [shapely.get_coordinates(shapely.get_point(found.lines, n)) for n in (0, -1)], 1
    )
    assert tips[found.ends >= 0] == pytest.approx(found.junctions[found.ends[found.ends >= 0]])


def test_a_street_that_stops_a_little_short_still_makes_a_corner():
    found = blocks_of(("Main St", [(-200, 0), (200, 0)]), ("Side St", [(0, 3), (0, 150)]))
    assert sorted(found.names) == [
        *["Main St & Side St"],
        *["Main St off Side St"] * 2,
        "Side St off Main St",
    ]


def test_a_divided_road_has_one_block_and_one_corner_for_both_sides():
    sides = [("Wide Blvd", [(-100, y), (300, y)]) for y in (-15, 15)]
    found = blocks_of(*sides, *avenues(0, 200))
    assert found.names.count("A Ave & Wide Blvd") == 1
    at = found.names.index("Wide Blvd between A Ave and B Ave")
    assert found.km[at] == pytest.approx(0.4, abs=1e-3)
    assert found.km.sum() == pytest.approx(1.2, abs=1e-3)


def test_a_road_drawn_under_two_names_keeps_the_one_on_its_signs():
    bent = [(-100, 0), (100, 60), (300, 0)]
    found = blocks_of(("State Hwy 30", [(-400, 0), *bent]), ("Gravois Ave", bent), *avenues(0, 200))
    assert "Gravois Ave between A Ave and B Ave" in found.names
    assert found.km.sum() == pytest.approx(0.3 + 2 * np.hypot(0.2, 0.06) + 0.4, abs=2e-3)


def test_an_alley_makes_no_corner_and_belongs_to_the_block_that_it_leaves():
    alley = ("", [(150, 0), (150, 60)])
    found = blocks_of(("Main St", [(-100, 0), (400, 0)]), alley, *avenues(0, 300))
    assert [KINDS[kind] for kind in found.kind].count("corner") == 2
    at = found.names.index("Main St between A Ave and B Ave")
    assert found.km[at] == pytest.approx(0.36, abs=1e-3)


def test_each_row_goes_to_the_junction_within_12_m_or_else_the_nearest_stretch():
    blocks, rng = (
        blocks_of(("Main St", [(-100, 0), (400, 0)]), *avenues(0, 300)),
        np.random.default_rng(0),
    )
    km = np.r_[rng.uniform(-0.25, 0.5, (300, 2)), rng.normal(0, 0.01, (50, 2))]
    table = pd.DataFrame(FLAT.to_degrees(km), columns=["lon", "lat"])
    away = shapely.distance(shapely.points(km)[:, None], blocks.flat)
    for gaps, site in zip(away, blocks.sites_of(table), strict=True):
        corner = gaps[blocks.form == Site.JUNCTION].min()
        if gaps.min() > 0.1:
            assert site == -1
        else:
            assert blocks.form[site] == (Site.JUNCTION if corner <= 0.012 else Site.STRETCH)
            assert gaps[site] == (corner if corner <= 0.012 else gaps.min())


def test_with_no_lines_a_named_place_counts_the_rows_of_that_name():
    city = City(street_town())
    blocks, plain = city.blocks[0], city.table["place"].value_counts()
    named = blocks.block[blocks.form == Site.NAMED]
    assert len(named) > 100
    for number in named[::12]:
        assert city.count(Query(area=blocks.area([number]))) == plain[blocks.names[number]]
    assert "Solitary Way" not in " ".join(blocks.names)  # two incidents are too few
    assert [blocks.names[at] for at in np.flatnonzero(blocks.suspect)] == [
        "86200 block of Maple St"
    ]


def test_a_suspect_point_is_taken_out_of_its_street():
    city = City(street_town(), streets=STREETS)
    blocks, sites = city.blocks
    assert (sites == blocks.sites_of(city.table)).all()
    (suspect,) = np.flatnonzero(blocks.suspect)
    station, street = (
        city.count(Query(area=area))
        for area in (blocks.area([suspect]), blocks.whole_street("Maple St"))
    )
    beside = city.table["place"].str.contains("Maple|Lane").sum()  # the lane is 55 m away
    assert station >= 260 and station + street == beside


def test_with_no_names_a_position_needs_three_incidents():
    lon = np.r_[np.repeat([10.0, 10.01, 10.02], [2, 3, 9]), np.nan]
    table = pd.DataFrame({"time": pd.Timestamp("2023-01-01"), "lon": lon, "lat": lon + 40})
    blocks, sites = City(Incidents.from_table(table)).blocks
    assert blocks.names == ("Spot at 50.0100, 10.0100", "Spot at 50.0200, 10.0200")
    assert sites.tolist() == [-1] * 2 + [0] * 3 + [1] * 9 + [-1]


RING = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]


@pytest.mark.parametrize(
    ("lines", "names", "km"),
    [
        ([("Lone St", [(0, 0), (100, 0)])], ["Lone St"], 0.1),
        ([("Round Cir", RING)], ["Round Cir"], 0.4),
        ([("", [(0, 0), (100, 0)]), ("", [(50, 0), (50, 50)])], ["Unnamed road"] * 3, 0.15),
        ([("Twice St", [(0, 0), (100, 0)])] * 2, ["Twice St"], 0.1),
        ([("Stub Pl", [(0, 0), (3, 0)])], [], 0),
    ],
)
def test_odd_lines(lines, names, km):
    found = blocks_of(*lines)
    assert list(found.names) == names and found.km.sum() == pytest.approx(km, abs=1e-3)
