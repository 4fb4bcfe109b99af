import numpy as np
import pytest

from crimeclock_frontend.shell.fits import duration
from crimeclock_frontend.shell.theme import RAMPS


def lightness(colour):
    """CIE L*, a second opinion on stops that were spaced in Oklab."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return 116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722]) - 16


@pytest.mark.parametrize("ramp", ["rate", "spread"])
@pytest.mark.parametrize(("theme", "direction"), [("light", -1), ("dark", 1)])
def test_ramps_move_away_from_the_page_in_even_steps(theme, direction, ramp):
    steps = direction * np.diff([lightness(stop) for stop in RAMPS[theme][ramp]])
    assert steps.min() > 0.75 * steps.max() > 0


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "5 s"), (54, "55 s"), (56, "1 min"), (9000, "2.5 h")]
)
def test_durations_are_rough(seconds, text):
    assert duration(seconds) == text
