import pandas as pd
import pytest

from crimeclock.incidents import Incidents
from crimeclock.spec import make_spec
from crimeclock_workers.store.naming import offered_types, usual_name

ROBBERIES = [f"ROBBERY-{where}-{how}" for where in ("STREET", "BANK") for how in "ABCD"]
OTHERS = ["SEXUAL ASSAULT", "BURGLARY FROM VEHICLE", "MOTOR VEHICLE THEFT", "RECOVERED VEHICLE"]
ROWS = {"time": pd.Timestamp("2020-01-01"), "lon": 0, "lat": 0}
INCIDENTS = Incidents.from_table(pd.DataFrame(ROWS | {"category": ROBBERIES + OTHERS}))


def test_sub_types_are_pooled_and_look_alikes_are_not():
    assert offered_types(INCIDENTS) == {
        "Robbery": tuple(sorted(ROBBERIES)),
        "Vehicle theft": ("MOTOR VEHICLE THEFT",),
    }


@pytest.mark.parametrize(
    ("choices", "name"),
    [
        ({}, "All incidents"),
        ({"categories": ROBBERIES}, "Robbery"),
        ({"categories": ROBBERIES, "model": "separable"}, "Robbery, separable"),
        ({"categories": ROBBERIES[:4]}, "Robbery street (4 kinds)"),
        ({"categories": OTHERS}, "Burglary from vehicle and 3 more"),
        ({"categories": ROBBERIES, "region_name": "A + B + C"}, "Robbery, 3 districts"),
        ({"categories": ROBBERIES, "where": ["Premises=SHOP"]}, "Robbery, Shop"),
        ({"categories": OTHERS, "group": "Our own"}, "Our own"),
    ],
)
def test_a_fits_name_is_short(choices, name):
    assert usual_name(INCIDENTS, make_spec(**{"model": "street"} | choices)) == name
