from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crimeclock.answers.changes import AreaCount, Changes
from crimeclock.answers.clusters import Cluster
from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.forecasting.scan import is_unusual
from crimeclock.weekly.alarms import unusual
from crimeclock.weekly.followed import followed_types
from crimeclock.weekly.foretold import Foretold, Range
from crimeclock.weekly.leads import Counted
from crimeclock.weekly.outlook import Outlook
from crimeclock.weekly.sheet import sheet_of
from crimeclock.weekly.staffing import Rota, Shift, read_shifts, shared_out, staffing
from crimeclock.weekly.week import Week
from tests.support.weeks import LAST, records, with_spree


def scan(score, earlier):
    """As a type's own scan would be: it lists a cluster that is unusual for that type."""
    where = "Quarry Ln & 1st St", 10.0105, 50.0105, 120, LAST - timedelta(6), LAST
    cluster = Cluster(*where, 14, 0.2, (), 1.0, "", None, ringed=True, score=score)
    scores = {date.fromordinal(10**5 + at): x for at, x in enumerate(earlier)}
    clusters = (cluster,) * is_unusual(score, np.array(earlier))
    return Changes(LAST, LAST, clusters, (), AreaCount("", 0, 0, 0, 0), "", (), scores)


def test_ten_types_raise_no_more_false_alarms_than_one_and_a_strong_cluster_still_shows():
    rng, spreads = np.random.default_rng(0), np.geomspace(1, 8, 10)
    alone, together, found = 0, 0, 0
    for _ in range(150):
        scores = (rng.gumbel(size=(61, 10)) + 3) * spreads
        scans = {str(at): scan(own[0], own[1:]) for at, own in enumerate(scores.T)}
        alone += any(one.clusters for one in scans.values())
        together += bool(unusual(scans))
        planted = scans | {"0": scan(13.0, scores[1:, 0])}  # far below the noisy types' scores
        found += "0" in dict(unusual(planted))
    assert alone > 60 and together <= 20 and found > 135


def week_of(category, addresses):
    city = City(records(with_spree(category, addresses)))
    types = followed_types(city.incidents)
    ahead = LAST + timedelta(1), Foretold(Range(1, 0, 3), {}), {None: np.ones(1440)}, {}
    outlooks = {
        one.name: Outlook(
            *ahead, scan(30.0 * (category in one.kind.categories), [1, 2] * 9), True, True
        )
        for one in types
    }
    return Week(city, sheet_of(city, types), outlooks)


def test_leads_come_in_order_once_each_and_their_counts_are_their_lists():
    week = week_of("ROBBERY", 4)
    leads = [one for one in week.leads() if one.type.name in ("Robbery", "Violent total")]
    assert [one.headline for one in leads if one.kind != "up"] == [
        "Robbery: a cluster around Quarry Ln & 1st St",
        "Robbery: repeats at 100 block of Quarry Ln",
    ]
    assert "14 incidents in 28 days, after 0" in leads[-1].detail
    for lead in week.leads()[1:]:
        counts = [word for word in lead.words if isinstance(word, Counted)]
        assert counts and all(one.number == week.city.count(one.query) for one in counts)
    assert "Quarry" in str(week.leads("West")) and "Quarry" not in str(week.leads("East"))


@pytest.mark.parametrize(("addresses", "passed_on"), [(1, []), (4, ["cluster"])])
def test_nothing_passed_on_singles_out_an_address_of_a_sensitive_type(addresses, passed_on):
    week = week_of("RAPE", addresses)

    def naming(leads):
        return [one.kind for one in leads if "Quarry" in one.headline]

    assert naming(week.leads()) == ["cluster", "repeat"]
    assert naming(week.leads(passed_on=True)) == passed_on
    document = week.summary({one.name: "" for one in week.sheet.types})
    assert ("Quarry" in str(document)) == bool(passed_on)


def test_totals_and_what_patrols_find_count_for_staffing_only_if_asked():
    week = week_of("DRUGS", 4)
    assert [name for name, x in week.weights.items() if x] == [
        "Robbery",
        "Assault",
        "Burglary",
        "Theft",
    ]
    assert Rota(weights={"Drugs": 2}).weight(week.sheet.types[-1], week.sheet.types) == 2


@given(st.lists(st.integers(0, 1439), min_size=1, max_size=5, unique=True), st.integers(1, 9000))
def test_staffing_is_the_plain_sum_over_each_shifts_minutes(starts, hours):
    by_minute = dict(zip("abc", np.random.default_rng(hours).random((3, 2, 1440)), strict=True))
    shifts = [Shift(str(start), start / 60) for start in sorted(starts)]
    plan = staffing(by_minute, ["West", "East"], {"a": 1, "b": 2.5, "c": 0}, shifts, hours)
    total = np.tile(by_minute["a"] + 2.5 * by_minute["b"], 2)
    edges = [*sorted(starts), min(starts) + 1440]
    plain = [total[:, edges[at] : edges[at + 1]].sum(axis=1) for at in range(len(starts))]
    np.testing.assert_allclose(plan.expected, np.transpose(plain))
    assert plan.hours.sum() == hours == plan.lines()[-1][1][-1][1]
    assert (
        np.abs(shared_out(hours, plan.expected) - hours * plan.expected / plan.expected.sum()).max()
        < 1
    )


def test_shifts_are_read_as_people_write_them():
    assert read_shifts("Watch 1 0700; Graveyard=11:30 pm, 2nd 15") == (
        Shift("Watch 1", 7),
        Shift("2nd", 15),
        Shift("Graveyard", 23.5),
    )
    for text in ("", "Day", "Day 25:00", "Day 06:00-14:00", "Day 6 to 14", "A 6, B 06:00"):
        with pytest.raises(InputError):
            read_shifts(text)
