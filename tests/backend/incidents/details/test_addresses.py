import random
import re

import pyarrow as pa
import pytest

from crimeclock.incidents.addresses import names as addresses
from crimeclock.incidents.addresses.names import discreet_place, place_name, without_addresses
from crimeclock.incidents.addresses.plain_addresses import place_names

NAMES = {
    "800 Block of BRYANT ST": "800 block of Bryant St",
    "851 Block of BRYANT ST": "800 block of Bryant St",
    "0 Block of 6TH ST": "0 block of 6th St",
    "UNIT BLOCK OF K ST NE": "0 block of K St NE",
    "16TH ST / MISSION ST": "Mission St & 16th St",
    "MISSION ST \\ 16TH ST": "Mission St & 16th St",
    "MISSION ST/03RD ST": "Mission St & 3rd St",
    "Oak St at Elm Ave": "Elm Ave & Oak St",
    "4417 Lewis and Clark Rd": "4400 block of Lewis and Clark Rd",
    "043XX S WOOD ST": "4300 block of S Wood St",
    "0000X W TERMINAL ST": "0 block of W Terminal St",
    "23XX BLOCK OF 2ND AVE": "2300 block of 2nd Ave",
    "XX BLOCK OF PIKE ST": "0 block of Pike St",
    "900 - 999 BLOCK OF G STREET NW": "900 block of G Street NW",
    "1900 S  LA CIENEGA      BL": "1900 block of S La Cienega Bl",
    "4500 BLOCK MCALLISTER AV": "4500 block of McAllister Av",
    "4417 MAIN ST APT 12B": "4400 block of Main St",
    "4417 Main St #12, Springfield, IL 62704": "4400 block of Main St",
    "4417 1/2 Main St B": "4400 block of Main St",
    "4417 MAIN ST 4B": "4400 block of Main St",
    "4417 Main St, 3rd Floor": "4400 block of Main St",
    "Joe's Diner, 4417 Main St (41.8, -87.6)": "4400 block of Main St",
    "REAR OF 317 OAK ST": "300 block of Oak St",
    "Blk 317 Ang Mo Kio Ave #05-47": "300 block of Ang Mo Kio Ave",
    "4417 MAIN ST\nCHICAGO, IL\n(41.8, -87.6)": "4400 block of Main St",
    "147 W 42 ST": "100 block of W 42 St",
    "WEST 42 STREET": "West 42 Street",
    "5 AVE": "5 Ave",
    "123 Avenue N": "100 block of Avenue N",
    "12 Court St": "Court St",
    "123 ST JOHNS PL": "100 block of St Johns Pl",
    "37-412 80th St": "80th St",
    "457 S 300 E": "400 block of S 300 E",
    "1234 State Highway 6": "1200 block of State Highway 6",
    "Pacific Highway 1234": "1200 block of Pacific Highway",
    "I-80 / 5TH ST": "5th St & I-80",
    "N123W4567 Lake Rd": "Lake Rd",
    "Flat 2, 221B Baker Street, London NW1 6XE": "200 block of Baker Street",
    "On or near Saffron Street": "Saffron Street",
    "4/123 Smith St": "Smith St",
    "Hauptstraße 12a": "Hauptstraße",
    "Hauptstr.112, 10827 Berlin": "100 block of Hauptstr",
    "Straße des 17. Juni 135": "100 block of Straße des 17. Juni",
    "Kalverstraat 92-III": "Kalverstraat",
    "12 bis, rue de Rivoli": "rue de Rivoli",
    "Via Roma, 15": "Via Roma",
    "Calle de Alcalá, 48, 3º B": "Calle de Alcalá",
    "Avenida 9 de Julio 1925 piso 4": "1900 block of Avenida 9 de Julio",
    "Calle 10 # 43-12": "Calle 10",
    "RUA AUGUSTA, nº 1508 - apto 71": "Rua Augusta",
    "Atatürk Cad. No: 45": "Atatürk Cad.",
    "ul. Marszałkowska 84/92 m. 5": "ul. Marszałkowska",
    "ул. Ленина, д. 5, кв. 3": "ул. Ленина",
    "新宿区西新宿２丁目８−１": "新宿区西新宿2丁目",
    "西新宿二丁目八番一号": "西新宿二丁目",
    "中山路123号5楼": "中山路",
    "세종대로23길 47": "세종대로23길",
    "OFFSET TO PROTECT PRIVACY": "",
    "4417": "",
    "<b>Main</b> St": "<b>Main</b> St",
}


@pytest.mark.parametrize(("address", "name"), NAMES.items())
def test_an_address_becomes_a_name_that_stays_as_it_is(address, name):
    assert place_name(address) == place_names(pa.array([address]))[0].as_py() == name
    assert place_name(name) == discreet_place(name) == name


def test_two_columns_make_a_crossing_only_where_both_are_filled():
    assert place_name("817 VERMONT AV", "8TH ST") == "Vermont Av & 8th St"
    assert place_name("817 VERMONT AV", "") == place_name("", "817 VERMONT AV")


def test_no_house_or_unit_number_survives_any_mixture_of_styles():
    rng = random.Random(0)
    streets = "Main St|W 5th Ave|Broadway|Avenue B|rue Haute|Hauptweg|Calle 10|Highway 6|Elm|中山路"
    houses = "{}|{}A|{} bis|No. {}|#{}|{}-{}|{}/{}|{} 1/2|({})|N{}|nº{}|{}.|{}号"
    units = "|, Apt {}| #{}| Unit {}B| {}| - {}|, {}| Ste. {}|/{}| Rm{}| ({})"
    for _ in range(4000):
        number, unit = rng.choice([47, 317, 4417, 12917]), 83
        house = rng.choice(houses.split("|")).format(number, unit)
        street, joint = rng.choice(streets.split("|")), rng.choice([" ", ", ", "  "])
        address = joint.join(rng.sample([house, street], 2))
        address += rng.choice(units.split("|")).format(unit)
        name = place_name(rng.choice([str, str.upper, str.lower])(address))
        assert not re.search("47|17|83", name), (address, name)


def made_up_addresses(count):
    """Each with a cross street, which is mostly empty."""
    rng = random.Random(0)
    starts = "||||||7 |47 |147 |007 |4417 |043XX |0000X |0 Block of |800 BLOCK |800 BLK |1900   "
    starts += "|100 - 199 BLOCK OF |12 - 14 |987600 "
    usual = "MAIN Oak elm ST St. AV AVE N W N. Hauptstraße RUA São Karl-Marx-Str. ул. 3RD 03rd"
    odd = (
        "TER Ter. NE B É 5 42 300 1/2 / \\ & AND OF APT Apt. FL 3rdfl LOT O'LOT NO Nº O'FARRELL "
        "MCCOY HIGHWAY Calle US UNIT BLOCK X NEAR near-by ON OR UNKNOWN NOT AVAILABLE BIS ' IN "
        "FRONT #4 (x1) ( ) , - c/o Étage кв д de Julio REDACTED NK_LOC <b> 中山路 ３ esq. I-80 OG"
    )
    ends = "||||||| 5| 12| 012| 120| 1508|, 15|, 1508| 12345| 12a| 0"

    def street():
        words = (rng.choice(rng.choice([usual, usual, odd]).split()) for _ in range(4))
        spaced = [word + rng.choice([*" " * 14, "", "/", ", ", "  ", "\n"]) for word in words]
        return "".join(spaced[: rng.randint(1, 4)]).rstrip()

    for _ in range(count):
        joint = rng.choice([" / ", " \\ ", " AND ", " at ", "/", " & ", " @ ", *[""] * 14])
        start, end = (rng.choice(some.split("|")) for some in (starts, ends))
        address = start + street() + (joint and joint + street()) + end
        recased = rng.choice([str, str, str.upper, str.lower])(address)
        yield recased, street() if rng.random() < 0.1 else ""


def test_the_fast_paths_agree_with_the_slow_one(monkeypatch):
    pairs = list(made_up_addresses(10_000))
    names = place_names(*map(pa.array, zip(*pairs, strict=True))).to_pylist()
    monkeypatch.setattr(addresses, "_may_be_cut", lambda word: True)
    monkeypatch.setattr(addresses, "_streets", addresses._streets.__wrapped__)
    assert dict(zip(pairs, names, strict=True)) == {pair: place_name(*pair) for pair in pairs}


def test_other_text_loses_only_the_numbers_of_addresses():
    assert without_addresses("Seen at 4417 N Main St apt 3") == "Seen at … N Main St apt …"
    assert without_addresses("Vor Hauptstraße 12") == "Vor Hauptstraße …"
    for code in ("THEFT $500 AND UNDER", "CANNABIS 30 GRAMS OR LESS", "10-31 IN PROGRESS"):
        assert without_addresses(code) == code
