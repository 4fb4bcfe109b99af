import pytest
import shapely

from crimeclock.errors import InputError
from crimeclock.results.exports.selection import parse_hours, parse_weekdays, select
from tests.support.pages import town_fit


@pytest.mark.parametrize(
    ("text", "hours"), [("18-2", (18, 2)), ("18:30–02:00", (18.5, 2)), ("21.5-24", (21.5, 24))]
)
def test_hours_are_read_as_people_write_them(text, hours):
    assert parse_hours(text) == hours


@pytest.mark.parametrize("text", ["18", "18-25", "6pm-2am", "18:75-2", "-1-2"])
def test_other_hours_are_refused(text):
    with pytest.raises(InputError, match="Write it as"):
        parse_hours(text)


def test_weekdays_may_be_lists_and_spans_round_the_week():
    assert parse_weekdays(["Sat-Mon", "wed,3"]) == (0, 2, 3, 5, 6)
    assert parse_weekdays([]) == tuple(range(7))


def test_a_selection_is_named_by_the_slots_that_it_took_in():
    assert (
        select(town_fit("nhpp").study, "Fri,Sat", (21.5, 4.5)).label
        == "Friday and Saturday 22:00-04:00"
    )


def test_a_shift_in_the_small_hours_is_named_by_the_day_on_which_it_begins():
    study = town_fit("nhpp").study
    assert select(study, "Sat", (0, 6)).label == "Sunday (Saturday night) 00:00-06:00"
    assert select(study, "Sat", (2, 6)).label == "Saturday 02:00-06:00"
    assert select(study, None, (0, 6)).label == "Every day 00:00-06:00"


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"hours": (2, 2.5)}, "Widen"),
        ({"weekdays": []}, "No weekday"),
        ({"area": -1}, "cell numbers from 0"),
        ({"area": shapely.box(11, 50, 12, 51)}, "outside"),
    ],
)
def test_an_empty_selection_is_refused(choice, words):
    with pytest.raises(InputError, match=words):
        select(town_fit("nhpp").study, **choice)
