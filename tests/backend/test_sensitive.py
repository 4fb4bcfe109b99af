import pandas as pd
import pytest

from crimeclock.city.city import City
from crimeclock.crime_type import CrimeType
from crimeclock.incidents import Incidents
from crimeclock.sensitive import blanked, sensitive_name, several_addresses, shown

SENSITIVE = """\
SEXUAL ASSAULT; SEX OFFENSES, FORCIBLE; Rape; CRIM SEXUAL ASSAULT; SEX ABUSE; Fondling
OFFENSE INVOLVING CHILDREN; INTIMATE PARTNER - SIMPLE ASSAULT; DOMESTIC BATTERY SIMPLE; Assault-DV
FAMILY OFFENSES; Offences Against The Family And Children; CHILD NEGLECT; Indecent exposure
VIOLATION OF RESTRAINING ORDER; Violación; Violencia intrafamiliar; Abuso sexual; Estupro; Viol
Violência doméstica; Agression sexuelle; Violences conjugales; Vergewaltigung; Häusliche Gewalt
Kindesmisshandlung; Violenza sessuale; Huiselijk geweld; Våldtäkt; Изнасилование; 強制わいせつ"""
ORDINARY = """\
ASSAULT; LARCENY/THEFT; Domestic burglary; Assault, non-domestic; Grape theft; Essex St
LIQUOR LAW VIOL; VIOL OF PAROLE; Weapons violation; Violent crime; Violación de domicilio; Vol
Minor injury collision; Single family dwelling; CHILD CARE CENTER; Drug trafficking
Hurto; ROBBERY"""


def names(text):
    return [name.strip() for name in text.replace("\n", ";").split(";")]


def test_offences_are_known_by_name():
    assert [name for name in names(SENSITIVE) if not sensitive_name(name)] == []
    assert [name for name in names(ORDINARY) if sensitive_name(name)] == []


@pytest.fixture(scope="module")
def incidents():
    rows = (
        [("THEFT", "06", "false", "F")] * 20
        + [("RAPE", "02", "false", "F")] * 5
        + [("ARSON", "09", "false", "1")] * 2
        + [("BATTERY", "08", "true", "M")] * 3
        + [("BATTERY", "08", "false", "M")] * 7
    )
    table = pd.DataFrame(rows, columns=["category", "Code", "Domestic", "Victim sex"])
    table = table.assign(time=pd.date_range("2020-01-01", periods=len(table)), lon=1.0, lat=50.0)
    return Incidents.from_table(table, coded=["Code", "Domestic", "Victim sex"])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ({}, False),
        ({"categories": ["rape"]}, True),
        ({"categories": ["RAPE", "ARSON"]}, True),
        ({"categories": ["RAPE", "THEFT"]}, False),
        ({"categories": ["BATTERY"]}, False),
        ({"where": "Domestic=true"}, True),
        ({"where": "Domestic=false"}, False),
        ({"where": "Code=02"}, True),
        ({"where": "category~rap"}, True),
        ({"where": "Victim sex=1"}, False),
        ({"categories": ["BATTERY"], "group": "Domestic abuse"}, True),
        ({"categories": ["RAPE"], "sensitive": False}, False),
        ({"categories": ["THEFT"], "sensitive": True}, True),
    ],
)
def test_a_type_is_sensitive_by_its_conditions_and_by_most_of_its_rows(incidents, kind, expected):
    assert City(incidents).is_sensitive(CrimeType(**kind)) is expected


def test_marks_reach_the_pools_and_filters_of_a_category(incidents):
    city = City(incidents, marks={"THEFT": True, "RAPE": False})
    assert city.is_sensitive(CrimeType(categories=["THEFT", "ARSON"]))
    assert city.is_sensitive(CrimeType(where="Code=06"))
    assert not city.is_sensitive(CrimeType(categories=["RAPE", "ARSON"]))


def test_small_counts_are_blank_and_one_house_is_not_several_addresses():
    assert blanked([0, 1, 2, 3], True).tolist() == [pd.NA, pd.NA, pd.NA, 3]
    assert blanked([0, 1], False).tolist() == [0, 1]
    assert [shown(2, True), shown(3, True), shown(2, False)] == [None, 3, 2]
    assert not several_addresses(pd.DataFrame({"lon": [1, 1.00001, 1.00002], "lat": 50.0}))
    assert several_addresses(pd.DataFrame({"lon": [1, 1.0003, 1.0006], "lat": 50.0}))
