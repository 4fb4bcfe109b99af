import base64
from datetime import date

import pytest

from crimeclock.crime_type import CrimeType
from crimeclock.errors import InputError
from crimeclock.incidents import Incidents
from crimeclock.spec import FitSpec
from crimeclock.study.recorded import query_of
from crimeclock_frontend.lookups.filters import Filter, explore
from crimeclock_frontend.pages.fit import shelf
from crimeclock_frontend.pages.fit.form import MODELS, Form, Request
from crimeclock_frontend.pages.fit.preview import preview
from crimeclock_workers.store.workspace import Workspace
from tests.support.pages import MARKUP, town


@pytest.fixture
def asking(tmp_path):
    with Workspace(tmp_path) as workspace:
        dataset = workspace.add_dataset(town())
        yield lambda **form: Request(workspace, dataset.id, Form(**form))


def shelved(filename, text):
    return shelf.shelve(
        "data:text/plain;base64," + base64.b64encode(text.encode()).decode(), filename
    )


def test_an_untouched_form_asks_for_the_recommended_model_and_otherwise_the_defaults(asking):
    assert asking().specs() == [FitSpec(model="street")]
    assert asking(models=["separable"]).specs() == [FitSpec()]


def test_the_form_can_set_every_field_of_a_spec(asking):
    bars = shelved("bars.csv", "longitude,latitude\n4.9,52.37\n4.91,52.36\n")
    request = asking()
    request.workspace.keep_group(request.dataset_id, CrimeType(categories=["Theft"], group="Mine"))
    forms = [
        {"categories": ["A"], "start": "2021-02-01", "end": "2021-11-01", "cell_size": 500},
        {"region": "box", "box": "1, 2, 3, 4", "landmarks": [{"name": "A", "lon": 2, "lat": 3}]},
        {"test": "random", "holdout": 30, "seed": 7, "max_rounds": 3, "repeats": "keep"},
        {"test": "later", "test_from": "2021-09-01", "preset": "paper"},
        {"filter": {"where": ["Premises~shop"], "weekdays": [4], "hours": (22, 3)}},
        {"categories": ["Theft"], "aoristic": False},
        {"region": "districts", "districts": [MARKUP]},
        {"day_start": 4, "evening_start": 20, "slot_minutes": 60, "prior_beta": "normal(2)"},
        {"space_family": "matern32", "time_family": "powered-exponential", "alpha": 0.5, "tau": 2},
        {"models": ["street"], "other_crimes": False, "layers": [{"file": bars}]},
    ]
    specs = [asking(**{"models": ["separable"]} | form).specs()[0] for form in forms]
    changed = {key for spec in specs for key in spec.model_dump(exclude_defaults=True)}
    assert changed == set(FitSpec.model_fields) - {"sensitive"}  # that is marked on Data


def test_models_that_are_compared_share_a_split(asking):
    assert {spec.holdout for spec in asking(models=list(MODELS)).specs(comparing=True)} == {0.5}
    later = asking(models=list(MODELS), test="later", test_from="2021-09-01").specs(comparing=True)
    assert {(spec.holdout, spec.test_from) for spec in later} == {(None, date(2021, 9, 1))}


def test_the_street_model_keeps_its_own_priors_beside_the_papers(asking):
    specs = asking(models=["separable", "street"], preset="paper", prior_beta="normal(2)").specs()
    assert [(spec.preset, bool(spec.priors)) for spec in specs] == [
        ("paper", True),
        ("default", False),
    ]
    assert len({spec.merges_repeats for spec in specs}) == 1  # or they would not share a split


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"models": []}, "No model is ticked"),
        ({"region": "box", "box": "regions/north.geojson"}, "four numbers"),
        ({"region": "box", "box": "nan,1,2,3"}, "off the globe"),
        ({"region": "file", "region_file": "unknown"}, "no longer on the server"),
        ({"test": "random", "holdout": 100}, "below 100%"),
        ({"alpha": 3}, "alpha"),
        ({"prior_phi_s": "whatever"}, "whatever"),
        ({"cell_size": 12}, "Use a cell size of"),
    ],
)
def test_a_bad_choice_is_explained_and_cannot_be_submitted(asking, form, words):
    _, summary, ready = preview(asking(**{"models": ["separable"]} | form))
    assert words in summary.children and not ready


def test_the_form_survives_the_address_bar():
    form = Form(categories=["=1+1"], landmarks=[{"name": "A", "lon": 1.5, "lat": 2}], seed=3)
    assert Form.from_address(form.to_address()) == form
    assert Form.from_address('{"models": ["none"]}') is None


def test_a_file_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(shelf, "LARGEST_FILE_MB", 0)
    with pytest.raises(InputError, match="Simplify or clip"):
        shelved("big.geojson", "{}")


def test_a_district_is_fitted_on_the_rows_that_explore_counts(tmp_path):
    table = town().table.astype({"district": str})
    astray = (table["lon"].between(10.022, 10.025) & (table.index % 3 == 0)).to_numpy()
    table.loc[astray, "district"] = MARKUP
    with Workspace(tmp_path) as workspace:
        dataset = workspace.add_dataset(Incidents.from_table(table)).id
        form = Form(region="districts", districts=[MARKUP], cell_size=500)
        study = workspace.prepare(dataset, Request(workspace, dataset, form).specs()[0])
        shown = explore(workspace, dataset, Filter(districts=[MARKUP]), []).incidents
        wanted = (table["district"] == MARKUP).sum()
        assert (
            study.events == len(shown) == workspace.city(dataset).count(query_of(study)) == wanted
        )
