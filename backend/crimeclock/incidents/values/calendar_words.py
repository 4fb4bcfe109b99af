"""The words that appear in dates, in the languages of the larger open-data portals."""

from crimeclock.incidents.values.words import fold

_MONTHS = (
    "january enero janeiro janvier januari janner gennaio stycznia styczen ocak января январь",
    "february febrero fevereiro fevrier februari febbraio lutego luty subat февраля февраль",
    "march marzo marco mars marz maerz mrz maart mrt marts marca marzec марта",
    "april abril avril aprile kwietnia kwiecien nisan апреля апрель",
    "may mayo maio maggio mei maja mayis мая маи",
    "june junio junho juin juni giugno czerwca czerwiec haziran июня июнь",
    "july julio julho juillet juli luglio lipca lipiec temmuz июля июль",
    "augustus augusti agosto aout sierpnia sierpien agustos августа",
    "september septiembre setiembre setembro septembre settembre wrzesnia eylul сентября сентябрь",
    "october octubre outubro octobre oktober ottobre pazdziernika ekim октября октябрь",
    "november noviembre novembro novembre listopada kasim ноября ноябрь",
    "december diciembre dezembro decembre dezember desember dicembre grudnia aralik "
    "декабря декабрь",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "lunes martes miercoles jueves viernes sabado domingo segunda terca quarta quinta sexta feira "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_FILLERS = (
    "t st nd rd th of at on de del a as la las le er um om alle ore kl klo den r г в "
    "h hs hr hrs m mil hours horas uhr uur 年 月 日 時 时 点 년 월 일 시"
)

_MONTH_NAMES = [(name, month) for month, names in enumerate(_MONTHS, 1) for name in names.split()]
_WEEKDAY_NAMES = _WEEKDAYS.split()
_FILLER_WORDS = frozenset(_FILLERS.split())


def month_number(word: str) -> int:
    """1 to 12 for a month's name or its abbreviation, and 0 for any other word."""
    word = fold(word).rstrip(".")
    months = {month for name, month in _MONTH_NAMES if name.startswith(word)}
    return months.pop() if len(word) >= 3 and len(months) == 1 else 0


def says_nothing(word: str) -> bool:
    """True for a weekday, which the date implies, and for the small words between numbers."""
    word = fold(word)
    return word in _FILLER_WORDS or (
        len(word) >= 2 and any(name.startswith(word) for name in _WEEKDAY_NAMES)
    )
