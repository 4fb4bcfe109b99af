import pandas as pd
import pytest

from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.offences import offences_among
from crimeclock.weekly.followed import followed_types

ROWS = {"time": pd.Timestamp("2020-01-01"), "lon": 0, "lat": 0}


def with_categories(*names):
    return Incidents.from_table(pd.DataFrame(ROWS | {"category": names}))


@pytest.mark.parametrize(
    ("offence", "names"),
    [
        ("Homicide", ["MURDER & NON-NEGL. MANSLAUGHTER", "Homicide - Criminal"]),
        ("Sexual offences", ["CRIMINAL SEXUAL ASSAULT", "SEX OFFENSES, FORCIBLE", "Rape"]),
        ("Aggravated assault", ["FELONY ASSAULT", "ASSAULT W/DANGEROUS WEAPON", "Agg Assault"]),
        ("Assault", ["BATTERY - SIMPLE ASSAULT", "Assault, non-aggravated"]),
        ("Burglary", ["Burglary Non-Residential", "Break and Enter Commercial"]),
        ("Vehicle theft", ["VEHICLE - STOLEN", "GRAND LARCENY OF MOTOR VEHICLE", "Auto Theft"]),
        ("Theft", ["THEFT F/AUTO", "BURGLARY FROM VEHICLE", "Theft from Vehicle", "PETIT LARCENY"]),
        (None, ["RECOVERED VEHICLE", "THEFT OF IDENTITY", "STOLEN PROPERTY", "Burglary alarm"]),
        (None, ["Justifiable Homicide", "SEX OFFENSES, NON FORCIBLE", "Driving on drugs", "Grape"]),
    ],
)
def test_offences_are_told_by_name(offence, names):
    assert offences_among(names) == ({offence: tuple(sorted(names))} if offence else {})


def test_the_usual_list_has_totals_after_their_parts():
    types = followed_types(with_categories("THEFT", "ROBBERY", "BURGLARY", "WARRANTS", "DRUGS"))
    assert [one.name for one in types] == [
        "Robbery",
        "Burglary",
        "Theft",
        "Property total",
        "Drugs",
    ]
    assert [one.name for one in types if one.is_total(types)] == ["Property total"]
    assert [one.name for one in types if one.found_by_patrol] == ["Drugs"]
    assert types[3].kind.categories == ("BURGLARY", "THEFT")


def test_names_that_tell_nothing_give_the_commonest_and_their_total():
    types = followed_types(with_categories("Hurto", "Hurto", "Lesiones"))
    assert [one.name for one in types] == ["Hurto", "Lesiones", "All incidents"]
    assert [one.name for one in followed_types(with_categories("Hurto"))] == ["All incidents"]


def test_a_category_is_found_in_any_case_once_and_a_wrong_one_is_refused():
    incidents = with_categories("THEFT", "ROBBERY")
    (one,) = followed_types(incidents, ["theft", "THEFT"])
    assert (one.name, one.kind.crime_type) == ("Theft", "THEFT")
    with pytest.raises(InputError, match="Did you mean 'ROBBERY'"):
        followed_types(incidents, ["robery"])
