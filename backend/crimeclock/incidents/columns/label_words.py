"""The words that tell a category or a district from the other kinds and areas in a file."""

from crimeclock.incidents.values import vocabulary as v
from crimeclock.incidents.values.vocabulary import Words

_GLUE = (
    "of the de del da do du la le des der van di name names nm nom nombre nome code cd cod id en fr"
)

EVENT = Words.of(
    "incid* inci inc event* call* cfs accident* acidente* collision* colision* crash* sinistr* "
    "siniestr* hecho* fet fait* fato ocorr* ocurr* occurrence* complaint* issue emergenc* "
    "request* sr case activity signal stop cad fire ems "
    "interven* einsatz* *unfall* vorfall* melding* handelse* zdarzen* olay kejadian событи* "
    "происшеств* дтп *事故* *事件* *案* *災* *사고*"
)
DESCRIPTION = Words.of("desc* *descr* title titulo text manner issue libelle bezeichnung")
BROAD = Words.of("primary parent general main major highest mci final")
DETAILED = Words.of("sub* detail* secondary")
GENERAL = (
    v.KIND | DESCRIPTION | BROAD | DETAILED | Words.of(_GLUE, "initial original new 名稱 名称")
)
NOT_AN_OFFENCE = Words.of(
    "loc* premis* prem place lugar lieu site scene weapon* arma vict* susp* offender* person* "
    "status outcome dispos* resol* clear* report against sex sexo gender race ethnic* age "
    "address street road via logradouro vehicle veiculo property geo* law level attempt* atpt "
    "bias hate family domestic agency unit shift day dia source count narrative note* comment* "
    "district beat area zone method injury weather casualt* *道路* *當事者*"
)

# Words in values.
CRIMES = Words.of(
    "*theft* larceny burglar* robber* assault* battery homicide murder vandal* fraud* drug* "
    "narcotic* arson shoplift* stolen trespass* mischief damage break disorder* violen* "
    "robo* hurto* lesion* homicidio asalto* furto* roubo* lesao rapina vol vols cambriolage* "
    "agression* *diebstahl* *raub* *einbruch* *korperverletzung* *diefstal* *inbraak* "
    "mishandeling *stold* inbrott kradziez* кража грабеж *盗* *竊* *절도*"
)
INCIDENTS = CRIMES | Words.of(
    "fire fires alarm* medic* ems rescue overdose cardiac breathing sick smoke shooting shots "
    "disturb* suspicious noise complaint accident* acidente* collision* colis* crash rear_end "
    "head_on sideswipe angle choque* atropel* incendi* brand* *unfall*"
)
OTHER_KINDS = Words.of(  # of street, of person, of vehicle and of injury
    "st street av ave avenue rd road blvd boulevard lane drive highway *carriageway roundabout "
    "intersection junction calle avenida ruta pasaje autopista rua rodovia rue *strasse "
    "*strada *straat *weg droga carretera camino estrada route autoroute voie motorway freeway "
    "arterial collector urban* rural extraurban* "
    "driver rider passenger pedestrian* cyclist conductor* condutor pasajero passageiro peaton* "
    "car sedan van bus truck motorcycle bicycle auto turismo moto "
    "slight serious fatal leve grave ileso male female"
)
BY_NIGHT = Words.of(
    "shoot* shot* *gun* firearm* murder* homicid* stabbing* arson dui dwi drunk* intox* noise "
    "fireworks prostitut* curfew arma tiro* balacera* cortopunzante"
)

POLICE = Words.of("polic* pd patrol* pct precinct* delegacia comisaria *polizei* battalion")
ANOTHER_SERVICE = Words.of(
    "council* voting election* electoral supervisor* school* congress* senate assembly legisl* "
    "*works* dpw pw maint* highway* engineer* sanitation sweep* water sewer park parks "
    "prevention inspect* planning historic business tax census postal"
)
NOT_AN_AREA = Words.of("speed work construction flood parking offender* vict* home resid*")
OF_AN_AREA = (
    v.POLICE_AREA
    | v.SMALL_AREA
    | v.NUMBER
    | EVENT
    | Words.of(
        _GLUE,
        "neighborhood neighbourhood codi desc*",
        "area local authority city inicio occ addr crime offen* reporting",
    )
)
