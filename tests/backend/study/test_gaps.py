from dataclasses import replace
from datetime import date

import crimeclock
from crimeclock.fitting.build import build_study
from crimeclock.incidents import Incidents
from crimeclock.spec import make_spec
from tests.support.town import SMALL, town, town_table

MARCH = date(2023, 3, 1), date(2023, 3, 31)


def test_a_gap_is_neither_counted_nor_taken_for_quiet_days():
    study = build_study(replace(town(), gaps=(MARCH,)), make_spec(**SMALL, start="2023-03-22"))
    assert study.gaps == ((date(2023, 3, 22), MARCH[1]),)
    assert study.hours.sum() == 275 * 24
    assert study.events + study.outside == (town_table()["time"] >= "2023-04-01").sum()


def test_a_fit_is_cautioned_only_if_its_own_dates_are_covered_unevenly():
    table = town_table(12_000)
    in_may = table["time"].dt.month == 5
    incidents = town(table[in_may | (table["incident"] % 20 == 0)])
    assert "covered unevenly" in build_study(incidents, make_spec(**SMALL)).cautions[0]
    may = make_spec(**SMALL, start="2023-05-01", end="2023-05-31")
    assert build_study(incidents, may).cautions == ()


def test_gaps_and_places_survive_their_files(tmp_path):
    incidents = replace(town(town_table().assign(place="Main St")), gaps=(MARCH,))
    incidents.save(tmp_path / "town.parquet")
    again = Incidents.load(tmp_path / "town.parquet")
    assert (again.gaps, set(again.table["place"])) == ((MARCH,), {"Main St"})
    assert again.digest == incidents.digest != town().digest
    crimeclock.fit(again, model="nhpp", workers=1, max_rounds=1, **SMALL).save(tmp_path / "fit.nc")
    assert crimeclock.load_fit(tmp_path / "fit.nc").study.gaps == (MARCH,)
