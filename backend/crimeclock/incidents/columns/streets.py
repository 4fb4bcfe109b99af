"""The column that names the street, block or crossing, and a second for the cross street."""

import re
from collections.abc import Mapping

from crimeclock.incidents.addresses.names import is_address
from crimeclock.incidents.columns.column import Column
from crimeclock.incidents.values.vocabulary import Words

STREET = Words.of(
    "*street* st *address* addr* *adres* block* *intersect* road* crossing calle direccion "
    "domicilio logradouro endereco rua rue voie via indirizzo *strasse* *straat* gata ulica adress "
    "адрес улица *住所* *地址* *地点* *地點* *町丁* *주소*"
)
_LOCATION = Words.of("loc* place lugar lieu ort tatort scene")
_CROSS = Words.of(
    "cross* xstreet* intersecting int inter isect near* ref off second* 2 b entre cruce esquina "
    "quer*"
)
_SOMEWHERE_ELSE = Words.of(
    "vict* susp* offender* arrestee* caller complainant owner home resid* mail* station hospital "
    "recover* agency email ip delegacia comisaria"
)
_NOT_A_NAME = Words.of(
    "type* typ tipo class* categor* kind surface condition* light* direction dir suffix prefix "
    "group code premis* side"
)
_PROSE = Words.of("narrativ* note* comment* remark* summary detail* desc* text")
_JUDGED = 60  # values of the sample


def choose_streets(columns: list[Column], chosen: Mapping[str, str]) -> dict[str, str]:
    """The roles `place` and `cross_street`, among columns that have no other."""
    roles = {role: chosen[role] for role in ("place", "cross_street") if chosen.get(role)}
    if "place" in chosen and "place" not in roles:
        return {}
    merits = {c: merit for c in columns if c.name not in roles.values() and (merit := _merit(c))}
    if "place" not in chosen and merits:
        best = max(merits, key=lambda c: merits[c] - 2 * c.says(_CROSS))
        # A crossing road is named after the road itself, which may have few values.
        own = (c for c in columns if c.words == _CROSS.removed_from(best.words) and c.filled >= 0.5)
        roles["place"] = next((c for c in own if not c.is_numeric), best).name
    first = next((c for c in columns if c.name == roles.get("place")), None)
    if first and "cross_street" not in chosen and first.share(r" [/&\\] ") < 0.05:
        seconds = [c for c in merits if c is not first and _crosses(c, first)]
        if seconds:
            roles["cross_street"] = max(seconds, key=merits.__getitem__).name
    return roles


def address_share(column: Column) -> float:
    """Of the distinct values, those that read as a street."""
    values = column.distinct[:_JUDGED].to_pylist()
    return sum(map(is_address, values)) / max(len(values), 1)


def _merit(column: Column) -> float:
    """The values decide. A name only helps those that are worded like no street we know."""
    if column.is_numeric or column.says(_SOMEWHERE_ELSE):
        return 0
    if column.share(r"[A-Za-z]{2}|[^ -~]") < 0.5:
        return 0
    if column.share(r"(?i)^point ?\(|^\{|^[0-9a-f]{16}") > 0.5:
        return 0
    share, named = address_share(column), column.says(STREET)
    if share < 0.5 and not (named or column.says(_LOCATION)):
        return 0
    numbered = column.share(r"^\d+\w? \D|\D,? \d+\w?$")
    varied = column.variety >= min(12, 0.3 * len(column.values))
    if column.says(_NOT_A_NAME) and not (varied and share >= 0.8):
        return 0
    hinted = named or column.says(_LOCATION)
    prose = column.says(_PROSE) or column.share(r"^([^\s/&,]+ +){7}") > 0.3
    by_values = share >= 0.5 and (hinted or ((varied or numbered >= 0.5) and not prose))
    if not (by_values or (varied and (named or (hinted and numbered >= 0.5)))):
        return 0
    return 2 * share + named + 3 * column.filled + column.variety / len(column.values)


def _crosses(second: Column, first: Column) -> bool:
    """A second line of one address, or the town, is no cross street."""
    stems = [re.sub(r"\b(1|2|a|b)\b", "", column.words).strip() for column in (first, second)]
    worded = address_share(second) >= 0.5 * address_share(first)
    if not worded or second.share(r"^\d+ \D+ \D") > 0.5 or second.cells.equals(first.cells):
        return False
    return second.says(_CROSS) or stems[0] == stems[1]
