"""Exports are cut from a known whole, so that joining them has one right answer."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import reduce

import pytest

from crimeclock import InputError, read_incidents
from crimeclock.incidents import Incidents
from crimeclock.incidents.checks.suspicious import leave_out_suspicious
from crimeclock.incidents.incidents import standardise
from crimeclock.incidents.joining.join import join
from crimeclock.incidents.joining.reports import lost
from tests.support.exports import OFFENCES, PLAIN, made_up, write_csv

START = datetime(2023, 4, 10)
NO_IDS = {name: cell for name, cell in PLAIN.items() if name != "Case Number"}
RESTYLED = {
    "incident_number": "00{r.number}",
    "occurred": "{r.time:%m/%d/%Y %I:%M:%S %p}",
    "offense": lambda row: row.offence.upper().replace(", ", "/"),
    "lng": "{r.lon:.5f}",
    "lat": "{r.lat:.5f}",
}


def history(seed, charges=False, count=700):
    """With twins: other incidents at the same time and place, which must all be kept."""
    rng, rows = random.Random(seed), made_up(count, seed=seed)
    rows += [replace(row, number=row.number + 5000) for row in rng.sample(rows, count // 20)]
    if charges:
        rows += [replace(r, offence=rng.choice(OFFENCES)) for r in rng.sample(rows, count // 5)]
    return sorted(rows, key=lambda row: (row.time, row.number))


def between(rows, first, last):
    return [row for row in rows if first <= (row.time - START).days <= last]


def corrected(row, rng):
    change = rng.choice(["offence", "lon", "time"])
    if change == "offence":
        return replace(row, offence=rng.choice([o for o in OFFENCES if o != row.offence]))
    if change == "lon":
        return replace(row, lon=round(row.lon + 0.01, 6))
    return replace(row, time=row.time.replace(minute=(row.time.minute + 7) % 60))


def facts(source):
    if isinstance(source, Incidents):
        rows = source.table[["time", "lon", "category"]].itertuples(index=False)
        return Counter((time.to_pydatetime(), round(lon, 6), kind) for time, lon, kind in rows)
    return Counter((row.time, row.lon, row.offence) for row in source)


@pytest.fixture
def export(tmp_path):
    def write(rows, layout=PLAIN):
        return write_csv(tmp_path / f"{len(list(tmp_path.iterdir()))}.csv", rows, layout)

    return write


@pytest.mark.parametrize("seed", range(8))
def test_overlapping_exports_in_any_order_give_back_the_whole(export, seed):
    rng, rows = random.Random(seed), history(seed, charges=seed % 2)
    layouts = rng.choices([PLAIN, NO_IDS], k=3) if seed > 1 else [PLAIN] * 3
    cuts = sorted(rng.sample(range(100, len(rows) - 100), 2))
    if NO_IDS in layouts:  # nothing could tell twins that a cut had parted from one row repeated
        cuts = [
            next(at for at in range(cut, 999) if rows[at - 1].time < rows[at].time) for cut in cuts
        ]
    starts = [0, *(cut - rng.choice([0, 1, 30, 90]) for cut in cuts)]
    pieces = [rows[start:end] for start, end in zip(starts, [*cuts, None], strict=True)]
    files = list(map(export, pieces, layouts))
    joined = read_incidents(rng.sample(files, 3))
    assert facts(joined) == facts(rows) and not joined.gaps
    assert joined.report.kept == len(rows) == sum(file.new for file in joined.report.files)
    assert joined.report.rows == sum(map(len, pieces))
    if NO_IDS not in layouts:
        assert joined.table["incident"].nunique() == len({row.number for row in rows})
    again = join(joined, read_incidents(files[1]))
    assert again.report.files[-1].repeated == len(pieces[1]) and facts(again) == facts(rows)


@pytest.mark.parametrize("layouts", [(PLAIN, PLAIN), (NO_IDS, NO_IDS), (NO_IDS, PLAIN)])
@pytest.mark.parametrize("seed", range(2))
def test_where_a_row_was_corrected_the_newer_wins(export, seed, layouts):
    rng, rows = random.Random(seed), history(seed)
    changed = rng.sample(between(rows, 61, 98), 15)
    truth = [corrected(row, rng) if row in changed else row for row in rows]
    files = map(export, [between(rows, 0, 99), between(truth, 60, 200)], layouts)
    joined = read_incidents(files)
    assert facts(joined) == facts(truth)
    brought = joined.report.files[-1]
    assert (brought.new, brought.corrected) == (len(between(rows, 100, 200)), 15)


def test_without_ids_a_row_that_changed_in_every_way_still_counts_once(export):
    rows = history(0)
    old = between(rows, 80, 80)[0]
    new = replace(old, time=old.time + timedelta(days=3), lon=-87.61, offence="Arson")
    truth = [new if row is old else row for row in rows]
    joined = read_incidents(
        [export(between(rows, 0, 99), NO_IDS), export(between(truth, 60, 200), NO_IDS)]
    )
    assert facts(joined) == facts(truth) and joined.report.files[-1].withdrawn == 1


def test_exports_by_date_of_report_withdraw_nothing_that_was_reported_early(export):
    rows = [row for row in made_up(9000) if (row.time - START).days < 20]
    reported = {row: (row.time - START).days + row.number % 3 for row in rows}
    pieces = [[row for row in rows if a <= reported[row] <= b] for a, b in ((0, 14), (6, 30))]
    assert facts(read_incidents([export(piece, NO_IDS) for piece in pieces])) == facts(rows)


def test_an_id_finds_a_correction_long_before_the_newer_days(export):
    rows = history(0)
    truth = [replace(rows[5], offence="Arson", lon=-87.61), *rows[:5], *rows[6:]]
    joined = read_incidents(
        [export(between(rows, 0, 99)), export(truth[:1] + between(rows, 100, 200))]
    )
    assert facts(joined) == facts(truth)


@pytest.mark.parametrize("renumber", [lambda at, row: at + 1, lambda at, row: row.number + 10**6])
def test_ids_that_are_not_the_same_from_file_to_file_are_not_trusted(export, renumber):
    rows = history(1)
    first = [replace(row, number=at + 1) for at, row in enumerate(between(rows, 0, 99))]
    second = [replace(r, number=renumber(at, r)) for at, r in enumerate(between(rows, 60, 200))]
    joined = read_incidents([export(first), export(second)])
    assert facts(joined) == facts(rows) and not joined.report.files[-1].by_id


@pytest.mark.parametrize("layout", [PLAIN, NO_IDS])
@pytest.mark.parametrize("part", [lambda row: row.offence == "Theft", lambda row: row.lon > -87.68])
def test_files_of_other_offences_or_areas_on_the_same_days_all_count(export, layout, part):
    rows = history(2, charges=True)
    pieces = [[row for row in rows if part(row) == side] for side in (True, False)]
    joined = read_incidents([export(piece, layout) for piece in pieces])
    assert facts(joined) == facts(rows)


def test_a_newer_export_of_one_offence_withdraws_no_other(export):
    rows = history(3)
    thefts = [row for row in between(rows, 60, 200) if row.offence == "Theft"]
    joined = read_incidents([export(between(rows, 0, 99), NO_IDS), export(thefts, NO_IDS)])
    assert facts(joined) == facts(between(rows, 0, 99) + between(thefts, 100, 200))
    assert any("taken as missing for it" in text for text in joined.warnings)


def test_columns_and_categories_are_matched_across_layouts(export, tmp_path):
    rows, premises = history(4), lambda row: ["House", "Shop", "Park", "Bar"][row.number % 4]
    export(between(rows, 0, 99), PLAIN | {"Premises": premises, "Block": "4417 Oak St"})
    export(between(rows, 60, 200), RESTYLED | {"site_kind": lambda row: premises(row).upper()})
    (tmp_path / "README.txt").write_text("Not an export.")
    joined = read_incidents(tmp_path)
    assert joined.name == tmp_path.name and joined.report.files[-1].corrected == 0
    assert joined.categories == Counter(row.offence for row in rows)
    assert joined.coded == ["Premises"] and joined.report.other_names["site_kind"] == "Premises"
    assert Counter(joined.table["code:Premises"]) == Counter(map(premises, rows))
    assert (joined.table["place"] != "").sum() == len(between(rows, 0, 99))
    assert len(read_incidents(tmp_path, columns={"category": "offense"})) == len(rows)
    with pytest.raises(InputError, match="None of the files has a column 'Kind'"):
        read_incidents(tmp_path, columns={"category": "Kind"})


def test_days_that_no_file_covers_are_gaps_until_one_does(export):
    rows = history(5, count=2000)
    joined = read_incidents([export(between(rows, 0, 49)), export(between(rows, 80, 200))])
    assert joined.gaps == ((date(2023, 5, 30), date(2023, 6, 28)),) and joined.days_covered == 110
    (warning,) = joined.warnings
    assert warning.startswith("The records have no incidents from 2023-05-30 to 2023-06-28.")
    filled = join(joined, read_incidents(export(between(rows, 45, 79))))
    assert not filled.gaps and not filled.warnings and facts(filled) == facts(rows)


def test_a_shifted_clock_is_noticed_and_another_city_is_refused(export):
    rows = history(6)
    shifted = [replace(row, time=row.time + timedelta(hours=1)) for row in between(rows, 60, 200)]
    for layout in (PLAIN, NO_IDS):
        joined = read_incidents([export(between(rows, 0, 99), layout), export(shifted, layout)])
        assert len(joined) == len(rows) and "wrong time zone" in " ".join(joined.report.warnings)
    with pytest.raises(InputError, match="different places"):
        read_incidents([export(rows), export(made_up(city="Seattle"))])


def test_a_point_that_was_left_out_stays_out(export):
    rows = [replace(r, lon=-87.7, lat=41.8) if r.number % 9 == 0 else r for r in history(7)]
    older = leave_out_suspicious(read_incidents(export(between(rows, 0, 99))))
    joined = join(older, read_incidents(export(between(rows, 90, 200))))
    assert facts(joined) == facts([row for row in rows if row.number % 9])
    assert joined.report.kept == len(joined) and not joined.report.warnings


def test_two_years_of_san_francisco_lose_no_row(real_data):
    years = [read_incidents(real_data / f"sf/sf_{year}.csv.gz") for year in (2011, 2012)]
    assert len(join(*years)) == sum(map(len, years))


@pytest.mark.parametrize("layout", [PLAIN, NO_IDS])
def test_an_older_export_reverses_no_correction_and_revives_no_case(export, layout):
    rng, rows = random.Random(0), history(8)
    changed, unfounded = rng.sample(between(rows, 65, 79), 10), rng.sample(between(rows, 80, 95), 4)
    truth = [corrected(r, rng) if r in changed else r for r in rows if r not in unfounded]
    first, second = (
        read_incidents(export(piece, layout))
        for piece in (between(rows, 0, 99), between(truth, 60, 200))
    )
    joined = join(first, second)
    assert facts(joined) == facts(truth) and joined.report.files[-1].withdrawn == 4
    assert "4 earlier rows of its days, as when cases prove unfounded" in " ".join(joined.notes)
    assert facts(join(second, first)) == facts(truth)
    again = join(joined, first)
    assert (again.digest, again.detail_digest) == (joined.digest, joined.detail_digest)
    assert "older export" in " ".join(again.report.files[-1].notes)


def test_a_fresh_export_of_an_earlier_year_still_corrects_it(export):
    rows = history(9)
    truth = [replace(row, offence="Arson") if at == 50 else row for at, row in enumerate(rows)]
    first, second, fresh = (
        read_incidents(export(piece))
        for piece in (between(rows, 0, 69), between(rows, 70, 200), between(truth, 0, 69))
    )
    assert facts(join(join(first, second, fresh), first)) == facts(truth)


@pytest.mark.parametrize(
    "lacks",
    [
        lambda row: row.lon > -87.66,
        lambda row: 70 <= (row.time - START).days <= 72,
        lambda row: row.number % 12 == 0,
    ],
    ids=["an area", "some days", "an agency"],
)
def test_a_partial_export_withdraws_nothing(export, lacks):
    rows = history(10)
    layout = PLAIN | {"Agency": lambda row: "City" if row.number % 12 else "Sheriff"}
    newer = [row for row in between(rows, 60, 99) if not lacks(row)] + between(rows, 100, 100)[:1]
    joined = read_incidents([export(between(rows, 0, 99), layout), export(newer, layout)])
    assert facts(joined) == facts(between(rows, 0, 99) + newer[-1:])


@pytest.mark.parametrize("seed", range(3))
def test_a_small_towns_exports_by_date_of_report_lose_nothing(export, seed):
    rng, rows = random.Random(seed), history(seed, count=400)
    reported = {row: (row.time - START).days + rng.choice([0, 0, 1, 2, 9]) for row in rows}
    pieces = [[row for row in rows if a <= reported[row] <= b] for a, b in ((0, 90), (60, 200))]
    assert facts(read_incidents(map(export, pieces))) == facts(rows)


def test_a_renumbered_case_counts_once_under_its_new_number(export):
    rows = history(11)
    truth = [replace(r, number=r.number + 10**6) if r.number % 4 == 0 else r for r in rows]
    joined = read_incidents([export(between(rows, 0, 99)), export(between(truth, 60, 200))])
    assert facts(joined) == facts(rows)
    numbers = [row.number for row in between(rows, 0, 59) + between(truth, 60, 200)]
    assert sorted(joined.table["case"]) == sorted(map(str, numbers))


@pytest.mark.parametrize("days", [0, 140])
def test_two_agencies_or_two_years_may_share_their_numbers(export, days):
    ours = made_up(300)
    theirs = [replace(r, time=r.time + timedelta(days)) for r in made_up(300, seed=1)]
    for files in ([export(ours + theirs)], [export(ours), export(theirs)]):
        assert read_incidents(files).table["incident"].nunique() == 600


def test_rows_that_overlapping_files_leave_out_are_counted_once(export):
    rows = [replace(r, lon=-87.7, lat=41.8) if r.number % 9 == 0 else r for r in history(7)]
    layout = PLAIN | {"Date": lambda row: f"{row.time:%F %R}" if row.number % 50 else ""}
    first, *others = (
        read_incidents(export(between(rows, start, start + 70), layout))
        for start in (0, 30, 70, 70)
    )
    joined = join(leave_out_suspicious(first), *others)
    whole = read_incidents(export(rows, layout), drop_suspicious=True)
    assert facts(joined) == facts(whole)
    counts = [{g.reason: g.rows for g in lost(each.report)} for each in (joined, whole)]
    assert counts[0] == counts[1] and len(counts[0]) == 2


def test_a_week_from_the_next_city_is_named_as_such(export):
    rows = [replace(row, lon=-87.7 + (row.lon + 87.7) / 4) for row in history(12, count=3000)]
    week = [replace(r, lon=r.lon - 0.2, offence=f"{r.offence} 2") for r in between(rows, 100, 106)]
    joined = read_incidents([export(between(rows, 0, 99)), export(week)])
    assert "another city's file" in joined.warnings[0] and "called" not in str(joined.warnings)
    near = read_incidents([export(between(rows, 0, 99)), export(between(rows, 100, 106))])
    assert not near.warnings


def test_one_join_of_many_files_equals_adding_them_in_turn(export):
    rng, rows = random.Random(0), history(13, charges=True)
    parts = []
    for start in range(0, 120, 15):
        rows = [
            corrected(r, rng) if rng.random() < 0.01 else r for r in rows if rng.random() > 0.005
        ]
        parts.append(read_incidents(export(between(rows, start, start + 40))))
    at_once, in_turn = join(*parts), reduce(join, parts)
    assert (at_once.digest, at_once.detail_digest) == (in_turn.digest, in_turn.detail_digest)
    assert at_once.report.files == in_turn.report.files


def test_later_reports_at_another_time_and_place_stay_with_their_case(export):
    rows = made_up(300)
    later = [replace(r, time=r.time + timedelta(3), lon=r.lon + 0.02) for r in rows[::10]]
    assert read_incidents(export(rows + later)).table["incident"].nunique() == 300


def test_a_later_report_does_not_replace_the_offence_that_it_follows(export):
    rows = history(14, charges=True)
    recovered = [replace(row, offence="Recovered") for row in between(rows, 10, 10)[:1]]
    pieces = between(rows, 0, 99), recovered + between(rows, 80, 200)
    joined = read_incidents(map(export, pieces))
    assert facts(joined) == facts(rows + recovered)
    assert joined.table["incident"].nunique() == len({row.number for row in rows})


def test_rows_that_an_earlier_release_left_out_are_so_no_longer(export):
    rows = history(15)
    whole = read_incidents(
        export(rows, PLAIN | {"Latitude": lambda r: r.lat * (r.number % 9 > 0) or ""})
    )
    report = whole.report.dropping(*whole.incomplete).model_copy(update={"incomplete": ()})
    joined = join(replace(whole, table=standardise(whole.placed), report=report), whole)
    assert len(joined) == joined.report.kept == len(rows) and not lost(joined.report)
