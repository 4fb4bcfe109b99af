import numpy as np
import pytest

from crimeclock.scoring.sets import draw_sets
from tests.support.scoring import town_study

SIZES = (0.02, 0.1, 0.3)


@pytest.fixture(scope="module")
def grid():
    return town_study(cell_size=250).grid


def membership(grid, kind):
    """The sets, and [K, Q, N] flags."""
    sets = draw_sets(grid, kind, SIZES, 300, np.random.default_rng(0))
    flags = np.zeros((*sets.lengths.shape, grid.size))
    for k, q in np.ndindex(sets.lengths.shape):
        flags[k, q, sets.orders[k][: sets.lengths[k, q]]] = 1
    return sets, flags


@pytest.mark.parametrize("kind", ["random", "compact"])
def test_sums_match_a_dense_table_of_members(grid, kind):
    sets, flags = membership(grid, kind)
    rng = np.random.default_rng(1)
    by_cell, by_set = rng.random((grid.size, 3, 2)), rng.random((300, 3, 2))
    np.testing.assert_allclose(sets.totals(by_cell), np.einsum("kqn,nab->kqab", flags, by_cell))
    np.testing.assert_allclose(sets.spread(by_set), np.einsum("kqn,kqx->nx", flags, by_set))


@pytest.mark.parametrize("kind", ["random", "compact"])
def test_each_set_has_its_share_of_the_area_to_half_a_cell(grid, kind):
    areas = membership(grid, kind)[1] @ grid.area
    assert np.abs(areas - np.array(SIZES) * grid.area.sum()).max() <= grid.side**2 / 2 + 1e-9


def test_compact_sets_are_patches_and_random_ones_are_scattered(grid):
    def width(kind):
        flags = membership(grid, kind)[1][:, 1].astype(bool)
        return np.mean([grid.centres[inside].std(axis=0).mean() for inside in flags])

    assert width("compact") < 0.45 * width("random")
    assert membership(grid, "random")[1][:, 2].mean(axis=0) == pytest.approx(0.3, abs=0.11)
