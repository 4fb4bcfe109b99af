"""The words of addresses, as patterns for folded text: no capitals, accents or final stops."""

import re


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


# After the name, as in English. Only these can follow a bare number that names a street.
_NUMBERED = "st street ave av avenue rd road pl place dr drive ct court ter terrace ln lane"
_AFTER = (
    "blvd bl boulevard way wy hwy highway pkwy parkway expy expressway fwy freeway cir circle sq "
    "square aly alley cres crescent close gardens mews row trl trail plz pike parade quay broadway "
    "utca ut cad caddesi sok sokak sokagi bulvari gate"
)
_BEFORE = (
    "calle cl carrera cra kr avenida avda paseo calzada plaza camino carrer passeig rua travessa "
    "praca alameda estrada rue bd quai chemin allee impasse via viale corso piazza ul ulica aleja "
    "strada jalan jl ул улица проспект пр переулок"
)
_ENDINGS = (
    "strasse str weg platz allee gasse damm ufer straat laan gracht plein kade gatan vagen torget "
    "gade vej veien gata katu tie"
)
_ROUTES = (
    "highway hwy route rte rt interstate i ih us sr fm cr loop pier avenue ave av calle cl carrera "
    "cra kr avenida diagonal transversal ruta eje"
)
_UNITS = (
    "apt apartment unit suite ste flat room rm fl floor level bldg building lot space spc trlr box "
    "piso puerta depto dpto apto ap apartamento int interior oficina local casa sala bloco lote mz "
    "appt appartement etage bat wohnung whg top stiege interno scala lokal lok lgh daire kat кв"
)

_NUMBERS = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety "
    "hundred thousand"
)
_COUNTED = (  # as in Eight Mile Rd and Seven Hills Dr
    "miles? hills points oaks pines elms trees rivers lakes springs corners forks bridges mills "
    "sisters dials acres peaks notch way lanes?"
)

NUMBER_WORD = _any_of(_NUMBERS)
_SPELT = rf"{NUMBER_WORD}(?:[ -](?:and )?{NUMBER_WORD})*+\b"
NUMBERED_TYPE = re.compile(_any_of(_NUMBERED))
TYPE_AFTER = re.compile(_any_of(f"{_NUMBERED} {_AFTER}"))
STREET_WORD = re.compile(rf"{_any_of(f'{_NUMBERED} {_AFTER} {_BEFORE}')}|\w*{_any_of(_ENDINGS)}")
SPELT_NUMBER = re.compile(  # of a house or a flat
    rf"(?<!\d )(?<!\bof )\b{_SPELT},? (?!{_any_of(_COUNTED)}\b)"
    rf"(?=(?:[\w.'’]+ ){{1,4}}{TYPE_AFTER.pattern}\b|broadway)"
    rf"|\b(?:apt|apartment|unit|suite|flat|number|no)\.? {_SPELT}",
    re.IGNORECASE,
)
DIRECTION = re.compile(_any_of("n s e w ne nw se sw north south east west nb sb eb wb"))
ROUTE = re.compile(
    rf"(?:{DIRECTION.pattern} )?(?:(?:us|state|county|old) )?{_any_of(_ROUTES)}"
    rf"|(?:{DIRECTION.pattern} )?(?:state|county) (?:road|rd)"
)
NUMBER_SIGN = re.compile(_any_of("no n° nr nro num numero д дом -"))
UNIT_WORD = _any_of(_UNITS)
FLOOR_WORD = _any_of("floor fl étage etage og stock piso andar")
# Left to `re` to compile, which is slow, as few files need it.
UNIT = (
    rf"(?i)\b{UNIT_WORD}(?:\b\.?\s*(?:no\.?|#)?\s*(?:[a-z]-?)?|)\d[\w-]*"
    r"|\b(?:apt|apartment|unit|suite|ste|flat|bldg)\b\.?\s*[a-z]{1,2}\b(?!\s+\w)"
    rf"|\b\d\d?(?:st|nd|rd|th|e|er|ème|\.)?\s*{FLOOR_WORD}\b"
    r"|#\s*[\w-]+(?:\s*-\s*\d+)?|\bc/o\b[^,]*"
)
# In running text: a number before a street's name, or after it.
ADDRESS_IN_TEXT = re.compile(
    rf"(?<![\w$.,])\d+[a-z]?(?:[-/]\d+)?,? (?:(?:[\w.'’]+ ){{1,4}}{TYPE_AFTER.pattern}"
    rf"|{_any_of(f'{_BEFORE} avenue boulevard broadway')})\b"
    r"|\b(?:apt|apartment|suite|flat)\.? ?#?[a-z]?\d"
    rf"|(?:\b{_any_of(_BEFORE)}\.? (?:[^\W\d]+ ){{0,3}}[^\W\d]+"
    rf"|\w(?:straße|{_any_of(_ENDINGS)})\.?),? \d+",
    re.IGNORECASE,
)
EAST_ASIAN = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
EAST_ASIAN_STREET = re.compile(r"丁目|番地|[路街巷]|\d[号號]|[로길]\s*\d")
