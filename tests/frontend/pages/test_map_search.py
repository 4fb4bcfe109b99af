from dataclasses import replace
from functools import cache

import pytest

from crimeclock.city.city import City
from crimeclock.city.streets import Streets
from crimeclock_frontend.pages.map.search import SHOWN, Index
from tests.support.street_town import STREETS, street_study, street_town
from tests.support.town_blocks import town_with_blocks

RENAMED = {
    "Elm St": "Ofarrell St",
    "Fir St": "3rd St",
    "Oak St": "23rd St",
    "Jay Ave": "N Van Ness Ave",
}


@cache
def index():
    streets = Streets(tuple(RENAMED.get(name, name) for name in STREETS.names), STREETS.lines)
    city = City(street_town(), streets=streets)
    fit = replace(town_with_blocks()[1], study=street_study(city, model="street"))
    return Index(fit, city.districts, streets)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Maple Street", "Maple St"),
        ("maple stre", "Maple St"),
        ("O'Farrell", "Ofarrell St"),
        ("O Farrell St", "Ofarrell St"),
        ("Third St", "3rd St"),
        ("03RD", "3rd St"),
        ("twenty-third street", "23rd St"),
        ("North Van Ness Avenue", "N Van Ness Ave"),
        ("third and heron", "Heron Ave & 3rd St"),
        ("86200 Maple", "86200 block of Maple St"),
        ("west", "West"),
    ],
)
def test_ordinary_spellings_find_the_place_first(typed, name):
    assert index().find(typed)["found"][0]["name"] == name


def test_a_street_is_offered_whole_and_further_matches_are_counted():
    found = index().find("Heron Ave")
    assert found["found"][0]["view"] == {"street": "Heron Ave"}
    blocks = town_with_blocks()[1].blocks
    assert len(found["found"]) == SHOWN
    assert found["more"] == 1 + sum("Heron" in name for name in blocks.names) - SHOWN
    assert index().find("Nowhere") == index().find("&") == {"found": [], "more": 0}
