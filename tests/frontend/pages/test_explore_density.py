import numpy as np
import pytest

from crimeclock.study.grid import build_grid
from crimeclock_frontend.pages.explore.density import density
from tests.support.pages import REGION, town


def test_the_density_is_a_sum_of_kernels_that_each_hold_one_incident():
    grid, lonlat = build_grid(REGION, 200), town().table[["lon", "lat"]].to_numpy()
    centres = grid.centres[grid.locate(*lonlat.T)[grid.locate(*lonlat.T) >= 0]]
    distances = np.linalg.norm(centres[:, None] - grid.centres, axis=2) / (2.5 * grid.side)
    kernels = np.exp(-(distances**2) / 2)
    slow = (kernels / (kernels @ grid.area)[:, None]).sum(axis=0)
    assert density(grid, lonlat, 2.5) == pytest.approx(slow, rel=2e-3)
    assert density(grid, lonlat, 2.5) @ grid.area == pytest.approx(len(centres))
