"""Made-up rows in layouts like those of other police forces and portals, with their decoys."""

from datetime import timedelta

import pytest
from pyproj import Transformer

from crimeclock import read_incidents
from tests.support.exports import assert_read, made_up, write_csv

MONTHS_ES = ["enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto"]
TO_STATE_PLANE = Transformer.from_crs(4326, 3435, always_xy=True).transform


def comma(number):
    return str(number).replace(".", ",")


def utc_midnight(row):
    return (row.utc - timedelta(hours=row.time.hour, minutes=row.time.minute)).replace(tzinfo=None)


def few(*values):
    return lambda row: values[row.number % len(values)]


N, OFFENCE, LON, LAT = "{r.number}", "{r.offence}", "{r.lon}", "{r.lat}"
STREET = "{r.number} MADE-UP ST"

# A star marks the columns for the id and the district.
LAYOUTS = {
    "first and last occurrence": (
        "Chicago",
        {
            "OBJECTID": "{r.number}7",
            "*incident_id": N,
            "offense_id": "{r.number}2399",
            "offense_code": few(2399, 1313),
            "offense_type_id": few("theft-other", "theft-bicycle", "x-1", "y", "z", "w", "v"),
            "offense_category_id": OFFENCE,
            "last_occurrence_date": "{r.ended:%m/%d/%Y %I:%M:%S %p}",
            "reported_date": "{r.reported:%m/%d/%Y %I:%M:%S %p}",
            "first_occurrence_date": "{r.time:%m/%d/%Y %I:%M:%S %p}",
            "incident_address": STREET,
            "geo_x": lambda r: round(TO_STATE_PLANE(r.lon, r.lat)[0]),
            "geo_y": lambda r: round(TO_STATE_PLANE(r.lon, r.lat)[1]),
            "geo_lon": LON,
            "geo_lat": LAT,
            "*district_id": few(1, 2, 3),
            "is_crime": "1",
            "victim_count": few(1, 2),
        },
    ),
    "numbered occurrences, address with a point": (
        "Chicago",
        {
            "*Incident Number w/year": "{r.number}-2023",
            "Year of Incident": "2023",
            "Watch": few(1, 2, 3),
            "Type Location": few("Street", "Apartment"),
            "*Division": few("NORTH", "SOUTH"),
            "Date of Report": "{r.reported:%Y-%m-%d %H:%M:%S}.0000000",
            "Date2 of Occurrence": "{r.ended:%Y-%m-%d} 00:00:00.0000000",
            "Time2 of Occurrence": "{r.ended:%H:%M}",
            "Date1 of Occurrence": "{r.time:%Y-%m-%d} 00:00:00.0000000",
            "Day1 of the Week": "{r.time:%a}",
            "Time1 of Occurrence": "{r.time:%H:%M}",
            "Victim Type": few("Individual", "Business"),
            "NIBRS Crime Category": OFFENCE,
            "Location1": STREET + "\nTOWN, IL 60601\n({r.lat}, {r.lon})",
        },
    ),
    "one timestamp beside its own parts": (
        "Chicago",
        {
            "*INCIDENT_NUMBER": "I{r.number}",
            "OFFENSE_CODE": few(619, 3115),
            "OFFENSE_CODE_GROUP": OFFENCE,
            "*DISTRICT": few("B2", "C11"),
            "REPORTING_AREA": few(808, 347),
            "OCCURRED_ON_DATE": "{r.time}",
            "YEAR": "2023",
            "MONTH": "{r.time.month}",
            "DAY_OF_WEEK": "{r.time:%A}",
            "HOUR": "{r.time.hour}",
            "UCR_PART": few("Part One", "Part Two"),
            "Lat": LAT,
            "Long": LON,
            "Location": "({r.lat}, {r.lon})",
        },
    ),
    "possible until, with padded HHMM": (
        "Chicago",
        {
            "*Report Number": N,
            "Report Date": "{r.reported:%Y-%m-%d}",
            "Occur Date": "{r.time:%Y-%m-%d}",
            "Occur Time": "{r.time:%H%M}",
            "Possible Date": "{r.ended:%Y-%m-%d}",
            "Possible Time": "{r.ended:%H%M}",
            "*Beat": few(101, 204),
            "UCR Literal": OFFENCE,
            "UCR #": few(640, 710),
            "Latitude": LAT,
            "Longitude": LON,
        },
    ),
    "run-together names": (
        "Chicago",
        {
            "CrimeDate": "{r.time:%m/%d/%Y}",
            "CrimeTime": "{r.time:%H:%M:%S}",
            "CrimeCode": few("6D", "4E"),
            "Location": STREET,
            "Description": OFFENCE,
            "Weapon": few("KNIFE", "HANDS"),
            "*District": few("EAST", "WEST"),
            "Location 1": "({r.lat}, {r.lon})",
            "Total Incidents": "1",
        },
    ),
    "calls for service": (
        "Seattle",
        {
            "*CAD Event Number": N,
            "Call Type": few("911", "ONVIEW"),
            "Final Call Type": OFFENCE,
            "Priority": few(1, 2),
            "Response Time": "0:{r.time:%M}:10",
            "Original Time Queued": "{r.time:%m/%d/%Y %I:%M:%S %p}",
            "Arrived Time": "{r.reported:%b %d %Y %I:%M:%S:000%p}",
            "*Precinct": few("NORTH", "WEST"),
            "Blurred_Longitude": LON,
            "Blurred_Latitude": LAT,
        },
    ),
    "milliseconds in UTC": (
        "Seattle",
        {
            "X": LON,
            "Y": LAT,
            "OBJECTID": "{r.number}1",
            "*caseNumber": "MP2023{r.number}",
            "reportedDateTime": lambda r: int(r.utc.timestamp() + 9000) * 1000,
            "beginDate": lambda r: int(r.utc.timestamp()) * 1000,
            "offense": OFFENCE,
            "lastchanged": "{r.reported}",
            "centergbsid": few(17, 18),
        },
    ),
    "local midnight in UTC, and an hour": (
        "Toronto",
        {
            "*EVENT_UNIQUE_ID": "GO-{r.number}",
            "REPORT_DATE": "{r.reported:%Y/%m/%d} 04:00:00+00",
            "OCC_DATE": lambda r: f"{utc_midnight(r):%Y/%m/%d %H:%M:%S}+00",
            "REPORT_HOUR": "{r.reported.hour}",
            "OCC_YEAR": "2023",
            "OCC_MONTH": "{r.time:%B}",
            "OCC_DAY": "{r.time.day}",
            "OCC_DOY": "{r.time:%j}",
            "OCC_HOUR": "{r.time.hour}",
            "*DIVISION": few("D11", "D52"),
            "PREMISES_TYPE": few("House", "Outside"),
            "MCI_CATEGORY": OFFENCE,
            "LONG_WGS84": LON,
            "LAT_WGS84": LAT,
        },
    ),
    "local midnight in UTC, east of Greenwich": (
        "Sydney",
        {
            "bcsrgrp": OFFENCE,
            "locsurb": few("Glebe", "Ultimo"),
            "bcsrgclat": LAT,
            "bcsrgclng": LON,
            "incsttm": "{r.time:%H:%M}",
            "eventdate": lambda r: f"{utc_midnight(r):%Y-%m-%dT%H:%M:%S}.000Z",
        },
    ),
    "case opened before the event's columns": (
        "Mexico City",
        {
            "anio_inicio": "2023",
            "mes_inicio": lambda r: MONTHS_ES[r.reported.month % 8],
            "fecha_inicio": "{r.reported:%d/%m/%Y}",
            "hora_inicio": "{r.reported:%H:%M:%S}",
            "fecha_hecho": "{r.time:%d/%m/%Y}",
            "hora_hecho": "{r.time:%H:%M:%S}",
            "categoria_delito": OFFENCE,
            "fiscalia": few("NORTE", "SUR"),
            "*alcaldia_hecho": few("TLALPAN", "COYOACAN"),
            "latitud": LAT,
            "longitud": LON,
        },
    ),
    "Portuguese capitals": (
        "Sao Paulo",
        {
            "ANO_BO": "2023",
            "*NUM_BO": N,
            "BO_EMITIDO": "{r.reported:%d/%m/%Y %H:%M}",
            "DATAOCORRENCIA": "{r.time:%d/%m/%Y}",
            "HORAOCORRENCIA": "{r.time:%H:%M}",
            "DATACOMUNICACAO": "{r.reported:%d/%m/%Y}",
            "LOGRADOURO": STREET,
            "NUMERO": N,
            "*BAIRRO": few("SE", "LAPA"),
            "LATITUDE": lambda r: comma(r.lat),
            "LONGITUDE": lambda r: comma(r.lon),
            "RUBRICA": OFFENCE,
            "DATANASCIMENTO": "{r.time:%d/%m}/1980",
        },
    ),
    "German, from and to": (
        "Berlin",
        {
            "ANGELEGT_AM": "{r.reported:%d.%m.%Y}",
            "TATZEIT_ANFANG_DATUM": "{r.time:%d.%m.%Y}",
            "TATZEIT_ANFANG_STUNDE": "{r.time.hour}",
            "TATZEIT_ENDE_DATUM": "{r.ended:%d.%m.%Y}",
            "TATZEIT_ENDE_STUNDE": "{r.ended.hour}",
            "SCHADENSHOEHE": few(500, 1200),
            "ART_DES_FAHRRADS": few("Herrenfahrrad", "Damenfahrrad"),
            "DELIKT": OFFENCE,
            "Breitengrad": lambda r: comma(r.lat),
            "Längengrad": lambda r: comma(r.lon),
        },
    ),
    "French portal": (
        "Paris",
        {
            "*N° de dossier": N,
            "Date des faits": "{r.time:%d/%m/%Y}",
            "Heure des faits": "{r.time:%Hh%M}",
            "Nature de l'infraction": OFFENCE,
            "*Arrondissement": few(1, 18),
            "geo_point_2d": "{r.lat}, {r.lon}",
        },
    ),
    "French parts": (
        "Paris",
        {
            "jour": "{r.time.day}",
            "mois": "{r.time.month}",
            "an": "{r.time:%y}",
            "hrmn": "{r.time:%H:%M}",
            "lat": lambda r: comma(r.lat),
            "long": lambda r: comma(r.lon),
            "type": OFFENCE,
        },
    ),
    "Catalan parts": (
        "Madrid",
        {
            "*Numero_expedient": "2023S{r.number}",
            "Codi_districte": few(1, 2),
            "*Nom_districte": few("Nord", "Sud"),
            "Dia_setmana": "{r.time:%u}",
            "NK_Any": "2023",
            "Mes_any": "{r.time.month}",
            "Dia_mes": "{r.time.day}",
            "Hora_dia": "{r.time.hour}",
            "Tipus_fet": OFFENCE,
            "Longitud": LON,
            "Latitud": LAT,
        },
    ),
    "Spanish words, bands of an hour": (
        "Madrid",
        {
            "FECHA": lambda r: f"{r.time.day} de {MONTHS_ES[r.time.month - 1]} de 2023",
            "RANGO HORARIO": "{r.time.hour}:00-{r.time.hour}:59",
            "TIPO": OFFENCE,
            "LAT": LAT,
            "LON": LON,
        },
    ),
    "offsets across Greenwich": (
        "London",
        {
            "Type": OFFENCE,
            "Date": "{r.utc:%Y-%m-%dT%H:%M:%S}+00:00",
            "Latitude": LAT,
            "Longitude": LON,
            "Age range": few("18-24", "25-34"),
            "Outcome": few("Arrest", "Nothing found"),
        },
    ),
    "Japanese": (
        "Tokyo",
        {
            "罪名": OFFENCE,
            "発生年月日（始期）": "{r.time:%Y年%m月%d日}",
            "発生時（始期）": "{r.time.hour}",
            "緯度": LAT,
            "経度": LON,
        },
    ),
    "names in no known language": (
        "Berlin",
        {
            "qa": "{r.time:%Y-%m-%d}",
            "qb": "{r.time:%H:%M}",
            "qc": OFFENCE,
            "qd": "{r.lat:.6f}",
            "qe": "{r.lon:.6f}",
        },
    ),
    "station beside the scene": (
        "Seattle",
        {
            "station_lon": few(-122.3101, -122.3302),
            "station_lat": few(47.6101, 47.6302),
            "last_updated": "{r.reported}",
            "dt": "{r.time:%Y%m%d}",
            "tm": lambda r: int(f"{r.time:%H%M%S}"),
            "crime": OFFENCE,
            "scene_lon": LON,
            "scene_lat": LAT,
        },
    ),
    "UTC beside local": (
        "Seattle",
        {
            "time_utc": "{r.utc:%Y-%m-%d %H:%M}",
            "time_local": "{r.time}",
            "kind": OFFENCE,
            "geom": "POINT ({r.lon} {r.lat})",
        },
    ),
}
HOURLY = ("local midnight in UTC, and", "German", "Catalan", "Spanish", "Japanese")


@pytest.mark.parametrize("count", [25, 300])
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_needs_no_option(name, count, tmp_path):
    city, layout = LAYOUTS[name]
    rows = made_up(count, city)
    columns = {column.removeprefix("*"): cell for column, cell in layout.items()}
    incidents = read_incidents(write_csv(tmp_path / "export.csv", rows, columns))
    assert_read(incidents, rows, minutes=not name.startswith(HOURLY))
    labels = {incidents.report.columns.get(role) for role in ("id", "district")} - {None}
    assert labels == {column[1:] for column in layout if column.startswith("*")}
