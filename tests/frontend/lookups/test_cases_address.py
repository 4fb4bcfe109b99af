from datetime import date
from urllib.parse import parse_qsl, urlsplit

import pytest
import shapely

from crimeclock.city.areas import Circle, Overlap, Several, Shape
from crimeclock.city.query import Query
from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock_frontend.lookups.cases import Listing, cases_address
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import CENTRE, FORMULA, MARKUP, REGION, TEMPLATE, town


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("cases")) as workspace:
        yield workspace, workspace.add_dataset(town(), region=REGION).id


def opened(workspace, address):
    parts = urlsplit(address)
    return Listing(workspace, dict(parse_qsl(f"{parts.query}&{parts.fragment}")))


def test_a_query_comes_back_from_its_address(stocked):
    workspace, dataset = stocked
    district, ring = workspace.city(dataset).district([MARKUP]), Circle(*CENTRE, 250, TEMPLATE)
    for area in (None, district, Shape(REGION, "#1"), Overlap(Several((ring, district)), ring)):
        query = Query(
            CrimeType(categories=(MARKUP, TEMPLATE), where=f"district={FORMULA}", hours=(1, 23.5)),
            area,
            date(2021, 2, 1),
            date(2021, 11, 30),
            gaps=((date(2021, 3, 1), date(2021, 3, 9)),),
            weekdays=(4, 5),
            hours=(22.5, 4),
            day_start=0,
            merge_repeats=False,
        )
        assert opened(workspace, cases_address(dataset, query, 1)).query == query
    assert opened(workspace, cases_address(dataset, Query())).query == Query()


def test_a_long_shape_stays_out_of_the_request(stocked):
    workspace, dataset = stocked
    query = Query(area=Shape(shapely.Point(CENTRE).buffer(0.01, quad_segs=5000)))
    address = cases_address(dataset, query)
    assert len(urlsplit(address).query) < 100
    assert opened(workspace, address).query == query
    with pytest.raises(InputError, match="cut short"):
        _ = opened(workspace, address[:5000]).query


@pytest.mark.parametrize("fault", ["first=soon", "area=3", 'area=["moon"]', "hours=[1]", "kind=[]"])
def test_a_mistyped_address_is_refused(stocked, fault):
    workspace, dataset = stocked
    with pytest.raises(InputError, match="cannot be read"):
        _ = opened(workspace, f"/cases?dataset={dataset}&{fault}").query
