from dataclasses import dataclass

import numpy as np
import pytest

from crimeclock.surface import (
    Factors,
    area_rates,
    differs_by_weekday,
    draw_rate,
    in_draws,
    mean_rate,
    recorded_rate,
    window_rates,
)

DRAWS, CELLS, SLOTS, TERMS = 13, 9, 6, 3


@dataclass(frozen=True)
class Plain:
    maps: np.ndarray
    weekly: np.ndarray
    heaping: np.ndarray

    dimensions = {"maps": ("sample", "cell"), "weekly": ("sample",), "heaping": ("sample",)}  # noqa: RUF012
    draws = property(lambda self: len(self.maps))

    def field(self, draw):
        return self.maps[draw]

    def whole(self):
        return self.maps[..., None] * self.weekly[:, None]


@dataclass(frozen=True)
class Mixed(Plain):
    mix: np.ndarray
    weeks: np.ndarray

    dimensions = Plain.dimensions | {"mix": ("sample", "term", "cell"), "weeks": ("sample",)}

    def factors(self, draw):
        return Factors(self.maps[draw], self.mix[draw], self.weeks[draw])

    def whole(self):
        return np.einsum("dst,dks,dktw->dstw", self.maps, self.mix, self.weeks)


@pytest.fixture(params=[Plain, Mixed])
def surface(request):
    rng = np.random.default_rng(0)
    shapes = [(CELLS, SLOTS), (SLOTS, 7), (SLOTS,), (TERMS, CELLS), (TERMS, SLOTS, 7)]
    arrays = [rng.random((DRAWS, *shape)) for shape in shapes]
    return request.param(*arrays[: len(request.param.dimensions)])


@pytest.mark.parametrize("recorded", [False, True])
def test_every_sum_matches_the_whole_array_of_draws(surface, recorded):
    rng = np.random.default_rng(1)
    whole = surface.whole() * (surface.heaping[:, None, :, None] if recorded else 1)
    windows, areas = rng.random((4, SLOTS, 7)), rng.random((2, CELLS)) * (np.arange(CELLS) % 3)
    assert (recorded_rate if recorded else draw_rate)(surface, 5) == pytest.approx(whole[5])
    assert mean_rate(surface, recorded) == pytest.approx(whole.mean(axis=0), rel=1e-5)
    by_window = np.array(list(window_rates(surface, windows, recorded)))
    assert by_window == pytest.approx(np.einsum("dstw,ftw->dfs", whole, windows))
    by_area = area_rates(surface, areas, recorded)
    assert by_area == pytest.approx(np.einsum("dstw,as->datw", whole, areas))


def test_some_of_the_draws_are_those_draws(surface):
    assert np.array_equal(
        in_draws(surface, np.array([4, 4, 0])).whole(), surface.whole()[[4, 4, 0]]
    )
    assert differs_by_weekday(surface) == isinstance(surface, Mixed)
