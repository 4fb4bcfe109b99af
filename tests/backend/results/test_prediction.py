import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from crimeclock.results.prediction import predict_count


@settings(max_examples=150)
@given(st.lists(st.floats(0, 3000), min_size=1, max_size=30), st.floats(0.01, 0.999))
@example([0.0], 0.9)
@example([0.01] * 29 + [3000], 0.9)  # two modes, far from the normal that starts the search
@example([0.01] + [3000] * 29, 0.99)
def test_the_range_is_that_of_counting_up_from_nothing(means, level):
    chances = stats.poisson.cdf(np.arange(3400)[:, None], means).mean(axis=1)
    found = predict_count(np.array(means), level)
    for count, tail in (found.low, (1 - level) / 2), (found.high, (1 + level) / 2):
        # A sum in another order may fall on the other side of a tie.
        assert (chances < tail - 1e-12).sum() <= count <= (chances < tail + 1e-12).sum()
        assert type(count) is int
