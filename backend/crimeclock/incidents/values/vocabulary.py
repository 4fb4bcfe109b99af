"""The words that publishers put in column names.

A word matches whole; with a star it may go on ("occur*"), or sit inside a compound ("*datum*").
Underscores stand for spaces. Names are folded first, so words here have no capitals or accents.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from crimeclock.incidents.values.words import words_of


@dataclass(frozen=True)
class Words:
    needles: tuple[str, ...]

    @classmethod
    def of(cls, *lists: str) -> "Words":
        words = " ".join(lists).split()
        spaced = (f" {word} ".replace(" *", "").replace("* ", "") for word in words)
        return cls(tuple(needle.replace("_", " ") for needle in spaced))

    def found_in(self, words: str) -> bool:
        whole, others = self._by_kind
        return not whole.isdisjoint(words.split(" ")) or any(map(f" {words} ".__contains__, others))

    @cached_property
    def _by_kind(self) -> tuple[set[str], list[str]]:
        """Whole words, which can be looked up, and the needles that must be searched for."""
        whole = {needle for needle in self.needles if needle == f" {needle.split()[0]} "}
        return set(map(str.strip, whole)), [n for n in self.needles if n not in whole]

    def removed_from(self, words: str) -> str:
        return " ".join(word for word in words.split() if not self.found_in(word))

    def leave(self, words: str) -> bool:
        """Whether a name says more than these words, as "roadtype" says more than "type"."""

        def rest(word: str) -> int:
            found = [needle.strip() for needle in self.needles if needle in f" {word} "]
            return len(word) - sum(map(len, found)) - 3 if found else len(word)  # 3 for an ending

        return any(rest(word) > 0 for word in words.split() if not word.isdigit())

    def __or__(self, other: "Words") -> "Words":
        return Words(self.needles + other.needles)


def says(name: str, words: Words) -> bool:
    return words.found_in(words_of(name))


_DATE = (
    "*date* dt dat dte *fecha* fec data* *datum* dato pvm tarih* tanggal ngay дата "
    "*日* *일자* *일시*"
)
_TIME = (
    "*time* tm hora* heure* ora orario *zeit* *tijd* tid klokkeslett klockslag aika czas godzina "
    "cas saat* waktu jam hhmm время час *時* *时* *시간* *시각*"
)
_HOUR = "*hour* hr hrs hh hora heure ora *stunde* uur timme tunti franja godz *時* *时*"
_YEAR = "*year* yr yyyy ano anio anyo any annee an anno *jahr* jaar ar vuosi rok yil год 年"
_MONTH = "*month* mo mon mm mes mois mese *monat* maand manad maned miesiac ay месяц 月"
_DAY = "*day dd dom dia jour giorno tag dag paiva dzien gun день 日"
_MINUTE = "minut* min mins mi минут* 分"

DATE, TIME, HOUR = Words.of(_DATE), Words.of(_TIME), Words.of(_HOUR)
YEAR, MONTH, DAY, MINUTE = Words.of(_YEAR), Words.of(_MONTH), Words.of(_DAY), Words.of(_MINUTE)
TIME_UNITS = Words.of(_DATE, _TIME, _HOUR, _YEAR, _MONTH, _DAY, _MINUTE, "of de del da do du la")
INSTANT = Words.of("*stamp* ts epoch unix when occurred reported created start* end* from to")
NOT_DAY_OF_MONTH = Words.of("*week* wk dow doy *seman* setmana *semaine* *woche* *settimana*")
DURATION = Words.of(
    "duration duracion duree dauer elapsed response delay travel wait* spent total length lag "
    "age edad idade zone seconds days"
)

OCCURRENCE = Words.of(
    "occ *occur* *ocurr* *ocorr* offen* incid* crime* event* evento committed *hecho* fato fait* "
    "fatto *tatzeit* tat* pleeg* delito accident* crash *发生* *発生* *發生* *발생*"
)
START = Words.of("start* from fr begin* first earliest inicio desde debut anfang von inizio van")
END = Words.of(
    "end ended ending enddate* endtime to todate thru through until last latest poss* fin final "
    "fim hasta cierre ende bis fine eind* tot date_2 time_2"
)
DISPATCH = Words.of("dispatch* call* received alarm* alm llamada appel")
REPORTED = Words.of(
    "*report* rpt* rep rept *denunc* *regist* *comunica* *meld* anzeige* signal* declar* filed "
    "creat* creacion angelegt entry entered logged recorded arriv* *報* *报* *신고*"
)
ADMINISTRATIVE = Words.of(
    "*updat* upd* *modif* edit* chang* *load* ingest* extract* export* publish* refresh* approv* "
    "clear* clos* dispos* resol* *birth* dob nacim* nascim* naissance geburt* actualiz* atualiz* "
    "aktualis* maj mise_a_jour as_of court status sync* emitido elabora*"
)

_LONGITUDE = (
    "lon lng long *longit* *langengrad* lange laenge* lengte* dlugosc boylam долгота "
    "*経度* *经度* *經度* *경도*"
)
_LATITUDE = "lat *latit* *breite* breedte* szerokosc enlem широта *緯度* *纬度* *위도*"
_X = "x xcoord* coordx pointx geox utmx xblock xpos xutm east* este oost rechts* ost e"
_Y = "y ycoord* coordy pointy geoy utmy yblock ypos yutm north* norte noord hoch* nord n"
LONGITUDE, LATITUDE = Words.of(_LONGITUDE), Words.of(_LATITUDE)
EASTING, NORTHING = Words.of(_X), Words.of(_Y)
AXES = Words.of(_LONGITUDE, _LATITUDE, _X, _Y)
ELSEWHERE = Words.of(
    "station centroid center centre centro home resid* victim* suspect* offender* arrest* "
    "recover* hospital city county district precinct agency delegacia comisaria"
)

OFFENCE = Words.of(
    "offen* ofns *crime* crm crimen *delit* *delik* *delict* *straftat* infra* reato reati "
    "misdri* brott* rikos* przest* suc ucr nibrs ibr charge* violation nature* naturaleza "
    "rubrica conducta problem *преступ* *罪* *手口* *案类* *案類* *범죄*"
)
KIND = Words.of(
    "*categor* *kategor* cat *type* typ tipo* tipus class* clase group grupo kind art soort "
    "modalidad* вид тип категория *種* *类* *類* *유형*"
)

NUMBER = Words.of("item number num* *num no nr nbr nro n *nummer* *number folio")
KEY = Words.of("id key ref reference uid guid uuid index *番号* *编号* *編號* номер")
CASE = Words.of(
    "incid* inc case* report* rpt complaint cmplnt event* occurrence ocorrencia dr dc rd go bo "
    "boletim caso expedient* denuncia carpeta dossier vorgang* fall* zaak* file hecho "
    "inci acc accident* collision* crash* call cad unfall* sinistr* siniestr*"
)
CASE_ALONE = (
    "ccn",
    "complaint",
    "incident",
    "case",
    "caseid",
    "incidentid",
    "aktenzeichen",
    "folio",
    "expediente",
)
ITEM = Words.of("item ref reference")
ADDRESS = Words.of("*addr* *street* house block* zip* postcode node segment grid")
NOT_A_CASE = Words.of(
    "row object* fid oid cartodb code cd type cat* dist* beat officer badge victim* person* "
    "suspect* phone street house address block tract area zone unit vehicle* count of total agency"
)

POLICE_AREA = Words.of(
    "*district* distrito distretto precinct pct division area_name boro* *bezirk* comuna "
    "alcaldia delegacion arrondissement stadsdeel districte pdq battalion delegacia *区* *區* раион"
)
SMALL_AREA = Words.of(
    "dist *neighbo* nhood hood ward sector *zone zona beat barrio bairro barri quartier* stadtteil "
    "wijk buurt suburb localidad community_area"
)

_ANY = (TIME_UNITS, AXES, OFFENCE, KIND, KEY, POLICE_AREA, Words.of("location point geom* coord*"))


@lru_cache(maxsize=4096)
def is_familiar(name: str) -> bool:
    """Whether a cell reads like the name of a column that the reader looks for."""
    return len(name) <= 60 and any(says(name, words) for words in _ANY)
