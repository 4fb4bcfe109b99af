import re
from dataclasses import replace

import numpy as np
import pytest

import crimeclock
from crimeclock.city.districts import trace_districts
from crimeclock.incidents import Incidents
from crimeclock.results import netcdf
from crimeclock.study.bearings import bearing
from crimeclock.study.cautions import cell_cautions
from crimeclock.study.gazetteer import SEVERAL, Gazetteer
from crimeclock.study.naming import cell_names, cell_places, distinct_names, main_places
from crimeclock.units import METRIC, US
from tests.support.scoring import fit_with
from tests.support.street_town import (
    BIRDS,
    LATS,
    LONS,
    SPOTS,
    STREETS,
    TREES,
    cell_of,
    read,
    street_study,
    street_table,
    street_town,
)


def unnamed(**choices):
    """As a fit of format 1 is."""
    return replace(street_study(**choices), gazetteer=Gazetteer())


@pytest.mark.parametrize("cell_size", [110, 300, 1000])
def test_a_cell_takes_its_commonest_place_and_no_two_share_a_name(cell_size):
    study = street_study(cell_size=cell_size)
    names = cell_names(study)
    assert len(set(names)) == study.grid.size
    assert distinct_names(study, [cell_of(study, "bar")]) == ["73400 block of Heron Ave"]
    table = street_town().table
    cells = study.grid.locate(table["lon"], table["lat"])
    behind = table.groupby([cells, "place"], observed=True).size()
    for place in study.gazetteer.places:
        assert place.incidents == behind[place.cell, place.name] >= SEVERAL
    assert not any("Solitary" in name for name in names)
    assert main_places(study, 1)[0].name == "86200 block of Maple St"


def test_one_incident_of_many_charges_names_nothing():
    table = street_town().table.copy()
    lonely = table.index[table["place"].astype(str).str.contains("Solitary")][0]
    charges = Incidents.from_table(table.loc[[*table.index, *[lonely] * 5]])
    for preset in ("default", "paper"):
        study = street_study(charges, categories=(), preset=preset)
        assert "Solitary" not in repr(study.gazetteer.places)


def test_later_rows_have_no_say():
    table = street_town().table
    changed = table.assign(
        place=table["place"].astype(str).where(table["time"] < "2023-07-01", "Future St"),
    )
    one, other = (
        street_study(Incidents.from_table(rows), end="2023-06-30").gazetteer
        for rows in (table, changed)
    )
    assert (one.places, one.districts) == (other.places, other.districts) and one.places


def test_without_places_a_cell_takes_a_corner_that_lies_in_it():
    study = unnamed(cell_size=500)
    for cell, name in enumerate(cell_names(study, streets=STREETS)):
        words = name.split()
        (bird,), (tree,) = (set(words) & set(kind) for kind in (BIRDS, TREES))
        assert study.grid.locate(LONS[BIRDS.index(bird)], LATS[TREES.index(tree)]) == cell


def test_without_streets_it_takes_its_district_and_a_bearing():
    study = unnamed(landmarks=[{"name": "the Mill", "lon": 10.004, "lat": 50.004}])
    names = cell_places(study, trace_districts(street_town(), study.grid.outline()))
    assert len(set(names)) == study.grid.size
    near, far = study.grid.locate([10.004, 10.041], [50.012, 50.026])
    assert re.fullmatch(r"West, [789]\d0 m north of the Mill", names[near])
    assert re.fullmatch(r"East, 1\.\d km north-east of its centre", names[far])
    assert cell_names(unnamed())[far].endswith("km north-east of the centre")


@pytest.mark.parametrize(
    ("offset", "words"),
    [((0, 0), "at X"), ((-0.3, 0.01), "300 m west of X"), ((1, -1), "1.4 km south-east of X")],
)
def test_bearings(offset, words):
    assert bearing(np.array(offset), "X", METRIC) == words
    assert bearing(np.array((0, 0.15)), "X", US) == "500 ft north of X"


def test_a_suspect_point_is_marked_by_name_and_kept_in_the_fit_file(tmp_path):
    fit_with(street_study(cell_size=1000)).save(tmp_path / "fit.nc")
    fit = crimeclock.load_fit(tmp_path / "fit.nc")
    assert cell_names(fit.study) == cell_names(street_study(cell_size=1000))
    places = crimeclock.plan(fit, "Fri", (20, 4), cells=fit.study.grid.size).places
    (marked,) = (place for place in places if place.cell == cell_of(fit.study, "station"))
    assert marked.name == "Around the 86200 block of Maple St" and "86200 block" in marked.caution
    assert "police station" in marked.caution and marked.rank > 1
    stored = np.frombuffer((tmp_path / "fit.nc").read_bytes(), np.uint8).tobytes()
    assert np.float64(SPOTS["station"][1]).tobytes() not in stored


def test_a_point_of_nearly_one_offence_is_not_called_a_police_station():
    table = street_table()
    table.loc[table["Address"] == SPOTS["station"][0], "Category"] = "Robbery"
    study = street_study(read(table))
    said = " ".join([cell_cautions(study)[cell_of(study, "station")], *study.cautions])
    assert "nearly all are Robbery" in said and "police station" not in said


def test_the_cell_number_in_a_note_of_format_1_becomes_words(tmp_path, monkeypatch):
    note = "Cell 7 has 62% of its incidents at one point, perhaps a police station."
    monkeypatch.setattr(netcdf, "gazetteer_variables", lambda _: {})
    replace(fit_with(street_study()), notes=("First.", note)).save(tmp_path / "old.nc")
    fit = crimeclock.load_fit(tmp_path / "old.nc")
    assert fit.notes[0] == "First." and fit.notes[1].startswith(f"{cell_names(fit.study)[7]}: 62%")
    assert list(cell_cautions(fit.study)) == [7]
