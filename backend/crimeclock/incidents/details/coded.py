"""Which of a file's other columns are kept for filters: those of repeated codes, and no others."""

import re

import numpy as np
import pyarrow as pa

from crimeclock.incidents.addresses.names import without_addresses, without_numbers
from crimeclock.incidents.addresses.street_words import ADDRESS_IN_TEXT
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.columns.label_words import INCIDENTS, OTHER_KINDS
from crimeclock.incidents.columns.streets import STREET, address_share
from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.cells import each
from crimeclock.incidents.values.numbering import Labels
from crimeclock.incidents.values.vocabulary import Words

# Why a column is not stored. The first can be overruled by no one.
HOUSE_NUMBERS = "house or unit numbers"
ADDRESSES = "addresses"
PEOPLE = "about people"
MAYBE_NAMES = "not evidently codes, so perhaps names"
FREE_TEXT = "free text or ids"
DATES = "dates or times"
NUMBERS = "plain numbers"
ONE_VALUE = "one value only"
UNTICKED = "left out by choice"
TOO_MANY = "too many columns"

MOST_COLUMNS = 30
_MOST_CODES = 3000
_LONGEST_VALUE = 200

_HOUSE = Words.of(
    "house* apt apartment flat suite door civic* *hausn* *huisn* *husn* hnr stno stnum* strnum* "
    "streetn* addrn* portal piso puerta complemento дом *番地* *门牌* *門牌*"
)
_NUMBER_ALONE = Words.of(
    "no nr n num number numero nummer nro unit building bldg floor exterior interior ext"
)
_PEOPLE = Words.of(
    "vic vict* *victim* susp* offender* perp* arrestee* defendant accused subject person* people "
    "caller complainant witness driver patient casualty owner officer* ofc badge employee *sex "
    "sexo sexe gender genero geschlecht race raza raca cor ethnic* etnia descent age ages edad "
    "idade alter leeftijd dob *birth* nationality nacionalidad* citizen* religio* marital civil "
    "occupation ocupacion profiss* disab* relationship phone* tel email ssn plate licen* surname "
    "firstname lastname fullname apellido* vitima opfer пол возраст *性別* *性别* *年齢* *年龄*"
)
_NAME = Words.of("name nm nombre nome nom naam by")
_THINGS = Words.of("area park* loc* premis* place agency station city town county weapon* bid")
_PERSONAL_VALUE = (
    r"(?i)^(m|f|male|female|man|woman|hombre|mujer|masculino|fem[ie]nino|hispanic.*|asian.*"
    r"|caucasian|african.american|(black|white) (or|non|hisp).*|\d\d ?- ?\d\d|[<>] ?\d\d|\d\d\+)$"
)
_CODE = Words.of("code* cd cod* iucr priority level part grade severity status flag psa")
_ATTRIBUTES = Words.of(
    "*desc* resol* dispos* outcome result clear* method mo modus source origin shift watch tour "
    "weather light* surface condition* cause factor* injur* vehicle* property motiv* bias "
    "jurisdiction juris* authority region tract mcpp"
)
_AGENT = Words.of("by commander supervisor contact manager")
_NAME_LIKE = r"\pL{4}|\pL{2}[ ,.]+\pL{2}|\pL\. ?\pL{2}|[^\x00-\x{2FFF}]{2}"
_COMMON_WORDS = (INCIDENTS | OTHER_KINDS) | Words.of(
    "code true false unknown other* none open closed active inactive pending cleared arrest* "
    "unfounded attempt* complete* felony misdemeanor day night inside outside indoor* outdoor* "
    "north* south* east* west* central house home resid* apartment* dwelling shop store* retail "
    "commercial business park* lot sidewalk school bar restaurant hotel office garage public "
    "private vehicle knife *gun firearm hands force* police sheriff phone online high medium"
)
_CLOCK = Words.of("year yr month day dow weekday dayofweek week hour date time datetime timestamp")


def reason_to_omit(column: Column) -> str | None:
    """As far as a sample can tell."""
    if _holds_house_numbers(column):
        return HOUSE_NUMBERS
    named = column.says(_NAME) and not any(map(column.says, (_THINGS, STREET, *_CODE_WORDS)))
    if column.says(_PEOPLE) or named:
        return PEOPLE
    if column.says(_CLOCK):
        return DATES
    if column.is_numeric:
        if not any(map(column.says, _CODE_WORDS)):
            return None if set(column.numbers) == {0, 1} else NUMBERS
        return NUMBERS if column.variety > max(0.5 * len(column.cells), 3) else None
    if column.share(_PERSONAL_VALUE) >= 0.5:
        return PEOPLE
    if column.share(r"^\d+[-/.]\d+[-/.]\d|^\d+:\d\d") > 0.5:
        return DATES
    if column.variety > max(0.5 * len(column.cells), 3) or column.share_as_long_as(120) > 0.1:
        return ADDRESSES if address_share(column) >= 0.5 else FREE_TEXT
    if _holds_addresses(column):
        return ADDRESSES
    return None if _holds_codes(column) else MAYBE_NAMES


_CODE_WORDS = (_CODE, v.KIND, v.OFFENCE, v.POLICE_AREA, v.SMALL_AREA)


def _holds_codes(column: Column) -> bool:
    """A name can stand under any plain header, and repeat as a code does."""
    if any(map(column.says, (_THINGS, _ATTRIBUTES, *_CODE_WORDS))) and not column.says(_AGENT):
        return True
    return 1 - column.share(_NAME_LIKE) + column.saying(_COMMON_WORDS) >= 0.5


def _holds_house_numbers(column: Column) -> bool:
    alone = not _NUMBER_ALONE.removed_from(column.words)
    named = alone or column.says(_HOUSE) or (column.says(STREET) and not column.says(v.POLICE_AREA))
    return named and column.share(r"^\W*[A-Za-z]?\W?\d+\W?\w{0,3}$") >= 0.3


def _holds_addresses(column: Column) -> bool:
    values = column.distinct[:100].to_pylist()
    numbered = [value for value in values if re.search(r"\d", value)]
    if len(numbered) > len(values) / 2 and column.says(STREET) and not column.says(v.POLICE_AREA):
        return True
    if column.share(r"^\d{2,5}[A-Za-z]? [A-Za-z]{3}") > 0.5 and not any(
        map(column.says, _CODE_WORDS)
    ):
        return True  # 4417 MISSION, but not the offence 459 BURGLARY
    return sum(bool(ADDRESS_IN_TEXT.search(value)) for value in numbered) > 0.1 * len(values)


def reason_in_whole(values: pa.DictionaryArray) -> str | None:
    """What only the whole column shows: whether its values do repeat, and do differ."""
    if len(values.dictionary) < 2:
        return ONE_VALUE
    if len(values.dictionary) > _MOST_CODES:
        return FREE_TEXT
    rows = np.bincount(values.indices.to_numpy(), minlength=len(values.dictionary))
    filled = rows[np.array([bool(value) for value in each(values.dictionary)])]
    return FREE_TEXT if len(filled) > max(filled.sum() / 2, 3) else None


def read_codes(values: pa.DictionaryArray, free_text: bool) -> Labels:
    """Free text loses every number, since any might be a house's."""
    hide = without_numbers if free_text else without_addresses
    names = (hide(_tidy(value)) for value in each(values.dictionary))
    return Labels.of(names, values.indices.to_numpy())


def _tidy(value: str) -> str:
    value = " ".join(value[: 2 * _LONGEST_VALUE].replace("\0", "").split())
    whole = value.endswith(".0") and value[:-2].isdigit()
    return value[:-2] if whole else value[:_LONGEST_VALUE]
