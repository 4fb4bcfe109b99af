import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from crimeclock.city.region import derive_region
from crimeclock.study.grid import build_grid


def ring(lon, lat):
    centre = shapely.Point(lon, lat)
    return centre.buffer(0.04).difference(centre.buffer(0.015))


rings = st.builds(ring, st.floats(-179, 179), st.floats(-65, 65))


@given(rings, st.integers(500, 2000))
def test_cells_add_up_to_the_regions_true_area(region, size):
    on_the_globe, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(region))
    assert build_grid(region, size).area.sum() == pytest.approx(on_the_globe / 1e6, rel=1e-4)


def test_points_fall_in_the_polygon_that_holds_them():
    grid = build_grid(ring(-122.4, 37.8), 900)
    lon, lat = np.random.default_rng(0).uniform((-122.45, 37.75), (-122.35, 37.85), (500, 2)).T
    holds = np.array([shapely.contains_xy(cell, lon, lat) for cell in grid.polygons()])
    np.testing.assert_array_equal(
        grid.locate(lon, lat), np.where(holds.any(0), holds.argmax(0), -1)
    )


def test_two_halves_cover_each_cell_once():
    grid = build_grid(ring(10, 50), 900)
    west, east = shapely.box(9.9, 49.9, 10.003, 50.1), shapely.box(10.003, 49.9, 10.1, 50.1)
    np.testing.assert_allclose(grid.cover(west) + grid.cover(east), 1, atol=1e-6)
    assert 0 < np.mean(grid.cover(west) == 0) < 1


@pytest.mark.parametrize("region", [ring(10, 50), shapely.box(0, 0, 0.5, 0.1)])
def test_the_default_grid_has_about_the_papers_number_of_cells(region):
    assert 200 < build_grid(region).size < 275


def test_a_derived_region_holds_the_incidents_but_not_a_far_stray():
    lon, lat = np.random.default_rng(0).uniform((10, 50), (10.1, 50.1), (3000, 2)).T
    land = (lon < 10.04) | (lat < 50.04)
    region = derive_region(np.append(lon[land], 11.5), np.append(lat[land], 50))
    assert shapely.contains_xy(region, lon[land], lat[land]).all()
    assert not shapely.contains_xy(region, [11.5, 10.065], [50, 50.065]).any()


def test_a_derived_region_holds_an_island_but_not_the_sea_before_it():
    rng = np.random.default_rng(0)
    island = rng.uniform((10.13, 50.05), (10.135, 50.055), (10, 2))
    lon, lat = np.vstack([rng.uniform((10, 50), (10.1, 50.1), (5000, 2)), island]).T
    region = derive_region(lon, lat)
    assert shapely.contains_xy(region, lon, lat).all()
    assert not region.intersects(shapely.box(10.11, 50, 10.12, 50.1))


@given(st.integers(10, 500), st.integers(0, 1000))
def test_a_thin_scatter_is_not_broken_into_islands(count, seed):
    lon, lat = np.random.default_rng(seed).uniform((10, 50), (10.1, 50.07), (count, 2)).T
    assert derive_region(lon, lat).geom_type == "Polygon"
