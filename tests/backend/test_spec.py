import pytest

from crimeclock.errors import InputError
from crimeclock.spec import make_spec

PLACE = {"lon": 4, "lat": 52}


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (
            {"landmarks": [PLACE | {"name": "A"}, PLACE]},
            "The name of landmark 2 is missing. Fill it in.",
        ),
        ({"cell_size": 5}, "The cell size cannot be 5. It must be 10 or more."),
        ({"holdout": 2}, "The share held out cannot be 2. It must be less than 1."),
        ({"seed": "x"}, "The seed cannot be 'x'. It must be a whole number."),
        (
            {"start": "2012-02-30"},
            "The start cannot be '2012-02-30'. It must be a date, such as 2012-01-31.",
        ),
        ({"preset": "old"}, "The preset cannot be 'old'. It must be 'default' or 'paper'."),
        ({"colour": 1}, "There is no setting named 'colour'."),
    ],
)
def test_a_bad_setting_is_refused_in_a_persons_words(choices, message):
    with pytest.raises(InputError) as refusal:
        make_spec(**choices)
    assert str(refusal.value) == message
