"""Made-up rows under the headers of public exports: police, fire, ambulance and collisions.

Some headers are shortened. A cell is a template, in which "a|b" takes turns by incident and "a¦b"
by row. After each comes the category, id and district that its publisher's notes would choose.
"""

# ruff: noqa: E501

from dataclasses import dataclass, field
from datetime import timedelta

import pytest
from pyproj import Transformer

from crimeclock import InputError, read_incidents
from tests.support.exports import as_csv, assert_read, made_up

TO_METRES = Transformer.from_crs(4326, 3857, always_xy=True).transform
US, ISO = "%m/%d/%Y %I:%M:%S %p", "%Y-%m-%dT%H:%M:%S"
CRIMES = "AUTO THEFT|BURGLARY RESIDENCE|SIMPLE ASSAULT|VANDALISM|TRAFFIC STOP"
CALLS = "Medical Incident|Structure Fire|Alarms|Traffic Collision|Water Rescue"
STREETS = "ASH ST|BIRCH AVE|CEDAR RD|ELM ST|FIR WAY|OAK BLVD|PINE ST"


@dataclass
class Export:
    city: str
    columns: dict[str, str]
    labels: tuple[str | None, str | None, str | None]
    separator: str = ","
    several_rows: bool = False  # one for each person, vehicle or unit
    options: dict[str, str] = field(default_factory=dict)
    refusal: str | None = None


def table(header, row):
    return dict(zip(header.split(";"), row.split(";"), strict=True))


EXPORTS = {
    "Montgomery County, Pennsylvania, 911": Export(
        "Toronto",
        table(
            "lat;lng;desc;zip;title;timeStamp;twp;addr;e",
            "{lat};{lon};ASH ST & ELM ST, Station {n}, {t:%F @ %T};19525|19446;"
            "EMS: FALL VICTIM|Fire: GAS-ODOR/LEAK|Traffic: VEHICLE ACCIDENT -;{t};"
            f"NORTH TWP|SOUTH TWP;{STREETS};1",
        ),
        ("title", None, None),
    ),
    "Sacramento police": Export(
        "Seattle",
        table(
            "cdatetime;address;district;beat;grid;crimedescr;ucr_ncic_code;latitude;longitude",
            f"{{t.month}}/{{t.day}}/{{t:%y}} {{t.hour}}:{{t:%M}};{{n}} ASH ST;1|2|3;1A  |2B  |3C  ;"
            f"1115|1512|212;{CRIMES};2404|2204|7000;{{lat}};{{lon}}",
        ),
        ("crimedescr", None, "district"),
    ),
    "Great Britain, collisions with casualties": Export(
        "London",
        table(
            "Accident_Index;Location_Easting_OSGR;Location_Northing_OSGR;Longitude;Latitude;"
            "Police_Force;Accident_Severity;Number_of_Vehicles;Date;Day_of_Week;Time;"
            "Local_Authority_(District);1st_Road_Class;1st_Road_Number;Road_Type;Casualty_Class",
            "202301A{n};{x:.0f};{y:.0f};{lon};{lat};1;1|2|3;1|2;{t:%d/%m/%Y};{t:%u};{t:%R};"
            "11|12|17;3|6;4|112|0;Single carriageway|Roundabout;Driver or rider¦Pedestrian",
        ),
        (None, "Accident_Index", "Local_Authority_(District)"),
        several_rows=True,
    ),
    "San Francisco fire calls": Export(
        "Seattle",
        table(
            "Call Number;Unit ID;Incident Number;Call Type;Call Date;Watch Date;Received DtTm;"
            "Entry DtTm;Dispatch DtTm;Response DtTm;On Scene DtTm;Available DtTm;Battalion;"
            "Call Type Group;Unit Type;Fire Prevention District;Supervisor District;Location;RowID",
            f"14{{n}};E01¦T02¦B03;23{{n}};{CALLS};{{t:%m/%d/%Y}};{{t:%m/%d/%Y}};{{t:{US}}};"
            f"{{t1:{US}}};{{t2:{US}}};{{t3:{US}}};{{t4:{US}}};{{t5:{US}}};B01|B02|B03;"
            "Alarm|Potentially Life-Threatening;ENGINE¦TRUCK¦CHIEF;1|2|5;3|5|8;({lat}, {lon});"
            "14{n}-{row}",
        ),
        ("Call Type", "Incident Number", "Battalion"),
        several_rows=True,
    ),
    "Kentucky collisions": Export(
        "Chicago",
        table(
            "IncidentID;County;RoadwayName;Latitude;Longitude;Milepoint;CollisionDate;"
            "CollisionYear;CollisionTime;Weather;MannerofCollision;RdwyCharacter;LightCondition",
            f"27{{n}};HARDIN;{STREETS};{{lat}};{{lon}};19.496|20.108;{{t.month}}/{{t.day}}/2023;2023;"
            "{t:%H%M};CLEAR|RAINING;REAR END|ANGLE|SINGLE VEHICLE;STRAIGHT & LEVEL|CURVE;DUSK|DARK",
        ),
        ("MannerofCollision", "IncidentID", None),
    ),
    "Hilliard collisions": Export(
        "Toronto",
        table(
            "report_number;severity;location_road_type;latitude;longitude;manner_of_collision;"
            "median_type;work_zone_type;total_minutes;source_type;crash_datetime;year;reported;"
            "dispatch;arrival;scene_cleared;primary_unit_type",
            "2023-{n};Fatal|Injury possible;RD|DR|AV;{lat};{lon};Rear-end|Angle|Head-on;"
            f"Divided|;Lane closure||;26|109;scan|vector;{{t:{ISO}}};2023;{{t1:{ISO}}};{{t2:{ISO}}};"
            f"{{t3:{ISO}}};{{t5:{ISO}}};Passenger car|Van",
        ),
        ("manner_of_collision", "report_number", None),
    ),
    "New York collisions": Export(
        "Toronto",
        table(
            "CRASH DATE;CRASH TIME;BOROUGH;ZIP CODE;LATITUDE;LONGITUDE;LOCATION;ON STREET NAME;"
            "NUMBER OF PERSONS INJURED;CONTRIBUTING FACTOR VEHICLE 1;COLLISION_ID;VEHICLE TYPE CODE 1",
            "{t:%m/%d/%Y};{t.hour}:{t:%M};BRONX|QUEENS|;11201|10001;{lat};{lon};({lat}, {lon});"
            f"{STREETS};0|1|2;Unspecified|Road Rage;4{{n}};Sedan|Taxi|Bike",
        ),
        (None, "COLLISION_ID", "BOROUGH"),
    ),
    "Madrid collisions": Export(
        "Madrid",
        table(
            "num_expediente;fecha;hora;localizacion;numero;cod_distrito;distrito;tipo_accidente;"
            "tipo_vehiculo;tipo_persona;tipo_lesividad;coordenada_x_utm;coordenada_y_utm",
            "2023S{n};{t:%d/%m/%Y};{t.hour}:{t:%M:%S};CALL. UNO, 1|CALL. DOS, 4;1|4;1|4;CENTRO|RETIRO;"
            "Colisión lateral|Alcance|Atropello a persona|Caída|Choque;Turismo¦Bicicleta;"
            "Conductor¦Peatón;Leve¦Grave;{dotted_x};{dotted_y}",
        ),
        ("tipo_accidente", "num_expediente", "distrito"),
        ";",
        several_rows=True,
        options={"crs": "EPSG:3857"},
    ),
    "Germany, collision atlas": Export(
        "Berlin",
        table(
            "OBJECTID;ULAND;UJAHR;UMONAT;USTUNDE;UWOCHENTAG;UKATEGORIE;LINREFX;LINREFY;XGCSWGS84;YGCSWGS84",
            "{row};11;2023;{t:%m};{t:%H};{t:%u};1|2|3;{x:.0f};{y:.0f};{comma_lon};{comma_lat}",
        ),
        (None, None, None),
        ";",
        refusal="no day of the month",
    ),
    "Brazil, federal highways": Export(
        "Sao Paulo",
        table(
            "id;pesid;data_inversa;dia_semana;horario;km;causa_acidente;tipo_acidente;"
            "classificacao_acidente;tipo_pista;tipo_veiculo;tipo_envolvido;latitude;longitude;delegacia",
            "{n};9{row};{t:%F};sábado|domingo;{t:%T};123,5|45,2;Falta de atenção|Velocidade;"
            "Colisão traseira|Tombamento|Atropelamento de Pedestre|Incêndio|Capotamento;"
            "Com Vítimas Feridas|Sem Vítimas;Dupla|Simples;Automóvel¦Ônibus;Condutor¦Passageiro;"
            "{comma_lat};{comma_lon};DEL01|DEL02",
        ),
        ("tipo_acidente", "id", "delegacia"),
        ";",
        several_rows=True,
    ),
    "New Orleans calls": Export(
        "Chicago",
        table(
            "NOPD_Item;Type_;TypeText;Priority;InitialType;InitialTypeText;MapX;MapY;TimeCreate;"
            "TimeDispatch;TimeArrive;TimeClosed;DispositionText;Beat;PoliceDistrict;Location",
            f"A{{n}}23;67A|94F|18;{CRIMES};1B|2H;67A|94|18;{CRIMES};{{x:.0f}};{{y:.0f}};{{t:{ISO}}};"
            f"{{t2:{ISO}}}|{{t3:{ISO}}}|;{{t4:{ISO}}};{{t5:{ISO}}};VOID|DUPLICATE;8J02|2K04;8|2|7;"
            "({lat}, {lon})",
        ),
        ("TypeText", "NOPD_Item", "PoliceDistrict"),
    ),
    "New York shootings": Export(
        "Toronto",
        table(
            "INCIDENT_KEY;OCCUR_DATE;OCCUR_TIME;BORO;PRECINCT;LOC_CLASSFCTN_DESC;LOCATION_DESC;"
            "STATISTICAL_MURDER_FLAG;PERP_AGE_GROUP;VIC_AGE_GROUP;X_COORD_CD;Y_COORD_CD;Latitude;Longitude",
            "2{n};{t:%m/%d/%Y};{t:%T};BRONX|QUEENS;44|103|75;STREET|HOUSING;BAR|PVT HOUSE|;true¦false;"
            "18-24|UNKNOWN;18-24¦25-44;{x:.0f};{y:.0f};{lat};{lon}",
        ),
        (None, "INCIDENT_KEY", "BORO"),
        several_rows=True,
    ),
    "Taiwan collisions": Export(
        "Tokyo",
        table(
            "發生年度;發生月份;發生日期;發生時間;事故類別名稱;發生地點;天候名稱;道路類別-第1當事者-名稱;經度;緯度",
            "2023;{t.month};{t:%Y%m%d};{t:%H%M%S};A1|A2|A2;甲路口|乙路口;晴|雨;市區道路|省道|國道;{lon};{lat}",
        ),
        (None, None, None),
    ),
    "Victoria collisions": Export(
        "Sydney",
        table(
            "accident_no;accident_date;accident_time;accident_type;day_of_week;dca_code;no_persons;"
            "speed_zone;node_id;node_type;lga_name;latitude;longitude",
            "T2023{n};{t:%F};{t:%T};1|2|4|8;{t:%u};111|130;1|2;60|50|80;9{n};I|N;NORTH|SOUTH;{lat};{lon}",
        ),
        ("accident_type", "accident_no", None),
    ),
    "Seattle fire calls": Export(
        "Seattle",
        table(
            "Address;Type;Datetime;Latitude;Longitude;Report Location;Incident Number",
            f"{{n}} Ash St;Aid Response|Medic Response|Auto Fire Alarm;{{t:{US}}};{{lat}};{{lon}};"
            "POINT ({lon} {lat});F{n}",
        ),
        ("Type", "Incident Number", None),
    ),
    "Mexico City, road incidents": Export(
        "Mexico City",
        table(
            "folio;fecha_creacion;hora_creacion;dia_semana;fecha_cierre;hora_cierre;tipo_incidente_c4;"
            "incidente_c4;alcaldia_inicio;latitud;longitud;clas_con_f_alarma;tipo_entrada;alcaldia_cierre",
            "C5/{n};{t:%F};{t:%T};Lunes|Martes;{t5:%F};{t5:%T};Accidente|Lesionado|Cadáver;"
            "Choque sin lesionados|Atropellado|Motociclista|Volcadura;TLALPAN|COYOACAN;{lat};{lon};"
            "EMERGENCIA|URGENCIAS MEDICAS;LLAMADA DEL 911|RADIO;TLALPAN|COYOACAN",
        ),
        ("tipo_incidente_c4", "folio", "alcaldia_inicio"),
    ),
    "St Louis police": Export(
        "Chicago",
        table(
            "Complaint;CodedMonth;DateOccur;FlagCrime;Count;Crime;District;Description;"
            "ILEADSAddress;ILEADSStreet;Neighborhood;XCoord;YCoord",
            f"23-{{n}};{{t:%Y-%m}};{{t.month}}/{{t.day}}/2023 {{t.hour}}:{{t:%M}};Y;1;21000|65701|51312;"
            f"1|4|5;{CRIMES};5000|114;{STREETS};52|37|2;{{x:.1f}};{{y:.1f}}",
        ),
        ("Description", "Complaint", "District"),
        several_rows=True,
        options={"crs": "EPSG:3857"},
    ),
    "Cincinnati fire and ambulance": Export(
        "Toronto",
        table(
            "LATITUDE_X;LONGITUDE_X;CREATE_TIME_INCIDENT;DISPOSITION_TEXT;EVENT_NUMBER;INCIDENT_TYPE_ID;"
            "INCIDENT_TYPE_DESC;NEIGHBORHOOD;ARRIVAL_TIME_PRIMARY_UNIT;CLOSED_TIME_INCIDENT;"
            "DISPATCH_TIME_PRIMARY_UNIT",
            f"{{lat}};{{lon}};{{t:{US}}};TRANSPORT|CANCEL;CFD{{n}};FALARM|23C1|PERDWN;{CALLS};"
            f"EAST END|WEST END;{{t3:{US}}};{{t5:{US}}};{{t1:{US}}}",
        ),
        ("INCIDENT_TYPE_DESC", "EVENT_NUMBER", "NEIGHBORHOOD"),
    ),
    "Hartford fire": Export(
        "Toronto",
        table(
            "OBJECTID;alm_time;alm_date;inci_no;station;occup_id;number;street;st_type;latitude;"
            "longitude;shift;alm_type;inci_type;descript",
            "{row};07/09/2015 {t:%I:%M:%S %p};{t:%m/%d/%Y} 12:00:00 AM;23-{n};16|11;5701|19549;500|170;"
            "ASH|ELM;ST|AV|TER|BLVD;{lat};{lon};A|B|D;1;321|311|700;"
            "EMS call|Medical assist|False alarm or false call",
        ),
        ("descript", "inci_no", None),
    ),
    "Hartford police": Export(
        "Toronto",
        table(
            "Case_Number;Date;Time_24HR;Address;UCR_1_Category;UCR_1_Description;UCR_1_Code;"
            "UCR_2_Category;Neighborhood;geom",
            f"23{{n}};{{midnight}};{{t:%H%M}};{STREETS};06* - LARCENY|08* - SIMPLE ASSAULT|23* - DRIVING LAWS;"
            f"{CRIMES};685|805|2329;23* - DRIVING LAWS||;NORTHEAST|SOUTHEND;({{lat}}, {{lon}})",
        ),
        ("UCR_1_Category", "Case_Number", "Neighborhood"),
    ),
    "Baltimore calls": Export(
        "Toronto",
        table(
            "callDateTime;priority;district;description;callNumber;incidentLocation;location",
            f"{{t:{ISO}}};Medium|Low;CD|SW|NE;911/NO VOICE|PRKG COMPLAINT|SILENT ALARM|AUTO THEFT|SEE TEXT;"
            "P{n};{n} ASH ST;({lat},{lon})",
        ),
        ("description", "callNumber", "district"),
    ),
    "Austin fire": Export(
        "Chicago",
        table(
            "traffic_report_id;published_date;issue_reported;location;latitude;longitude;"
            "traffic_report_status;traffic_report_status_date_time;agency",
            f"AB{{n}}_16;{{utc:{ISO}}}.000Z;ALARM - Fire Alarm|TRASH - Trash Fire|Traffic Injury Pri 3;"
            f"POINT ({{lon}} {{lat}});{{lat}};{{lon}};ARCHIVED;{{utc:%FT%H}}:59:59.000Z;FIRE",
        ),
        ("issue_reported", "traffic_report_id", None),
    ),
    "Berkeley calls": Export(
        "Seattle",
        table(
            "CASENO;OFFENSE;EVENTDT;EVENTTM;CVLEGEND;CVDOW;InDbDate;Block_Location;City",
            f"17{{n}};{CRIMES};{{t:%m/%d/%Y}} 12:00:00 AM;{{t:%R}};LARCENY|DISORDERLY CONDUCT;{{t:%w}};"
            "09/29/2023 08:28:0{t:%w} AM;2500 ASH AVE\nTown, CA\n({lat}, {lon});Town",
        ),
        ("OFFENSE", "CASENO", None),
    ),
    "United States, road accidents": Export(
        "Chicago",
        table(
            "ID;Source;Severity;Start_Time;End_Time;Start_Lat;Start_Lng;End_Lat;End_Lng;Description;"
            "Timezone;Weather_Timestamp;Weather_Condition",
            "A-{n};Source2;2|3;{t};{t5};{lat};{lon};{lat}|;{lon}|;Accident on Ash St at exit {n}.;"
            "US/Central|US/Central|US/Eastern;{t:%F %H}:53:00;Rain|Clear",
        ),
        (None, "ID", None),
    ),
    "Atlanta police": Export(
        "Toronto",
        table(
            "MI_PRINX;offense_id;rpt_date;occur_date;occur_time;poss_date;poss_time;beat;location;"
            "MinOfucr;Shift;Avg Day;loc_type;UC2 Literal;neighborhood;npu;x;y",
            "8{row};17{n};{t5:%m/%d/%Y};{t:%m/%d/%Y};{t:%T};{t3:%m/%d/%Y};{t3:%T};101|204|305;{n} ASH ST;"
            f"640|710|511;Day|Eve;{{t:%a}};13|18;{CRIMES};Northside|Midtown;A|M;{{lon}};{{lat}}",
        ),
        ("UC2 Literal", "offense_id", "neighborhood"),
    ),
    "South Korea, fatal collisions": Export(
        "Tokyo",
        table(
            "발생년;발생년월일시;주야;사망자수;사고유형_대분류;도로형태;가해자_당사자종별;경도;위도",
            "2023;{t:%Y-%m-%d %H:%M};주|야;1;차대사람|차대차|차량단독;단일로|교차로;승용차|화물차;{lon};{lat}",
        ),
        ("사고유형_대분류", None, None),
    ),
    "Montgomery County, Maryland, traffic stops": Export(
        "Toronto",
        table(
            "Date Of Stop;Time Of Stop;Agency;SubAgency;Description;Latitude;Longitude;Accident;"
            "Work Zone;VehicleType;Year;Violation Type;Charge;Arrest Type",
            "{t:%m/%d/%Y};{t:%T};MCP;1st district|2nd district;DUI|SPEEDING|FAILURE TO STOP;{lat};{lon};"
            "No|Yes;No;02 - Automobile|05 - Truck;2004|2016;Citation|Warning;21-801.1|13-401(h)|21-902;"
            "A - Marked Patrol|Q - Marked Laser",
        ),
        ("Violation Type", None, None),
    ),
    "California collisions": Export(
        "Seattle",
        table(
            "CASE_ID;ACCIDENT_YEAR;PROC_DATE;COLLISION_DATE;COLLISION_TIME;OFFICER_ID;REPORTING_DISTRICT;"
            "BEAT_TYPE;CALTRANS_DISTRICT;LOCATION_TYPE;PCF_VIOL_CATEGORY;TYPE_OF_COLLISION;LATITUDE;LONGITUDE",
            "9{n};2023;{t5:%Y%m}28;{t:%Y%m%d};{t:%H%M};011|024|157;0412|0587|1290;1|2|3;4|7;H|I;"
            "03|08|09|12;A|B|C|D;{lat};{lon}",
        ),
        ("TYPE_OF_COLLISION", "CASE_ID", "REPORTING_DISTRICT"),
    ),
    "France, collisions": Export(
        "Paris",
        table(
            "Num_Acc;jour;mois;an;hrmn;lum;dep;com;col;adr;lat;long",
            "2023{n};{t.day};{t.month};2023;{t:%R};1|2|5;75;75101|75102;1|2|6;Rue Une|Rue Deux;{comma_lat};{comma_lon}",
        ),
        (None, "Num_Acc", None),
        ";",
    ),
}


def cell(template, row, position):
    for mark, turn in (("|", row.number * 7919 // 13), ("¦", position)):
        turns = template.split(mark)
        template = turns[turn % len(turns)]
    x, y = TO_METRES(row.lon, row.lat)
    later = {f"t{k}": row.time + timedelta(minutes=k * (2 + row.number % 7)) for k in range(1, 6)}
    return template.format(
        **later,
        **{f"comma_{a}": str(getattr(row, a)).replace(".", ",") for a in ("lon", "lat")},
        **{f"dotted_{a}": f"{n:,.3f}".replace(",", ".") for a, n in (("x", x), ("y", y))},
        t=row.time, utc=row.utc, lon=row.lon, lat=row.lat, x=x, y=y, n=row.number, row=position,
        midnight=(row.time.toordinal() - 719_163) * 86_400,
    )  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_a_public_layout(name, tmp_path):
    export, path = EXPORTS[name], tmp_path / "export.csv"
    incidents = made_up(150, export.city)
    rows = [r for r in incidents for _ in range(1 + export.several_rows * (r.number % 3))]
    body = [[cell(c, row, at) for c in export.columns.values()] for at, row in enumerate(rows)]
    path.write_bytes(as_csv([list(export.columns), *body], delimiter=export.separator).encode())
    if export.refusal:
        with pytest.raises(InputError, match=export.refusal):
            read_incidents(path)
        return
    read = read_incidents(path, **export.options)
    assert_read(read, rows, categories=False)
    assert read.table["incident"].nunique() == len(incidents)
    chosen = read.report.columns
    assert tuple(chosen.get(role) for role in ("category", "id", "district")) == export.labels
