"""Whole blocks of short rows, and addresses with flats, read as they do one at a time."""

import random
from itertools import product

import pyarrow as pa
import pytest

from crimeclock.incidents.addresses.names import place_name
from crimeclock.incidents.addresses.plain_addresses import place_names
from crimeclock.incidents.formats import delimited
from crimeclock.incidents.formats.fields import Layout
from crimeclock.incidents.formats.mending import parse_irregular
from tests.support.exports import PLAIN, as_csv, cells, made_up

ROWS = cells(made_up(60), PLAIN | {"Status": "Open", "Note": "seen"})[1:]
FAULTS = [
    lambda row: row[:2] + row[3:],
    lambda row: row[:3],
    lambda row: [*row[:3], "0", "0"],
    lambda row: [*row[:3], "7", "7"],
    lambda row: [*row[:2], "Theft", "petty", *row[3:5]],
    lambda row: [*row, "more", "fields", "yet"],
    lambda row: [*row[:5], "two\nlines"],
    lambda row: [],
]


@pytest.mark.parametrize("usual", [5, 6, 7])
@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_padding_agrees_with_mending(usual, fault):
    rng = random.Random(0)
    rows = [row[: rng.randint(5, 7)] for row in ROWS]
    if fault:
        rows[30] = fault(rows[30])
    block, layout = as_csv(rows).encode(), Layout(",", 7, [row[:usual] for row in ROWS])
    fast = delimited._parse_padded(block, layout)
    assert fault or fast is not None
    assert fast is None or fast.equals(parse_irregular(block, layout))


def test_an_address_with_a_flat_is_named_as_it_is_alone():
    houses = ["7", "85", "100", "4417"]
    streets = ["OAK ST", "N. Main St.", "W 5TH AVE", "W 42 ST", "Court St", "AVENUE N", "MAIN ST B"]
    streets += ["BLOCK OF ELM RD", "Lewis and Clark Rd", "Old Highway", "APT 3 OAK ST", "de la Paz"]
    flats = [" APT 12", ", Apt. 4B", " #301", " UNIT #7", " ste 1200", " APT #2", ", #9"]
    addresses = [
        f"{house} {street}{flat}" for house, street, flat in product(houses, streets, flats)
    ]
    assert place_names(pa.array(addresses)).to_pylist() == list(map(place_name, addresses))
