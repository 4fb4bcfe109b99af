"""One sample gives one result, however it is saved."""

import bz2
import csv
import gzip
import io
import json
import lzma
import zipfile
from contextlib import suppress

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio.raw
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from crimeclock import InputError, read_incidents
from crimeclock.incidents.formats import delimited, limits, packing
from crimeclock.incidents.reporting.questions import Question
from tests.support.exports import PLAIN, as_csv, assert_read, cells, made_up

ROWS = made_up(40)
TEXT = as_csv(cells(ROWS))


@pytest.fixture(scope="module")
def read_bytes(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "export"

    def write_and_read(content, **options):
        path.write_bytes(content)
        return read_incidents(path, **options)

    return write_and_read


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def frame():
    table = pd.read_csv(io.StringIO(TEXT))
    return table.assign(Date=pd.to_datetime(table["Date"]))


def features():
    return [
        {
            "type": "Feature",
            "properties": {"when": str(row.time), "offence": row.offence},
            "geometry": {"type": "Point", "coordinates": [row.lon, row.lat]},
        }
        for row in ROWS
    ]


def esri_features():
    return [
        {
            "attributes": {"date": 1000 * int(row.utc.timestamp()), "offence": row.offence},
            "geometry": {"x": row.lon, "y": row.lat},
        }
        for row in ROWS
    ]


PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})]


@settings(max_examples=60)
@given(
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    code=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"]),
    titles=st.sampled_from([[], [["Offences, 2023"], []], [["Run on", "2024-01-05"], ["", ""]]]),
    fillers=st.lists(st.tuples(st.integers(1, 40), st.sampled_from(["empty", "blank", "header"]))),
    order=st.permutations([*PLAIN, "Notes"]),
    pack=st.sampled_from(PACKINGS),
)
def test_any_way_of_saving_text(
    read_bytes, separator, decimal, quoting, ending, code, titles, fillers, order, pack
):
    layout = PLAIN | {
        "Longitude": lambda row: str(row.lon).replace(".", decimal),
        "Latitude": lambda row: str(row.lat).replace(".", decimal),
        "Notes": 'a 5" blade; then,\nnothing | more',
    }
    table = cells(ROWS, {name: layout[name] for name in order})
    for at, kind in fillers:
        table.insert(at, {"empty": [], "blank": [""] * len(order), "header": table[0]}[kind])
    text = as_csv(titles + table, delimiter=separator, quoting=quoting).replace("\n", ending)
    incidents = read_bytes(pack(text.encode(code)))
    assert_read(incidents, ROWS)
    assert incidents.report.rows == len(ROWS)


@given(st.lists(st.lists(st.text('ab ,"\né1'), min_size=3, max_size=3), min_size=1))
def test_arrow_agrees_with_the_csv_module(table):
    block, layout = as_csv(table, quoting=csv.QUOTE_ALL).encode(), delimited.Layout(",", 3)
    assert delimited.parse_block(block, layout) == delimited.parse_irregular(block, layout)


@pytest.mark.parametrize("size", [700, 701, 1024])
def test_blocks_may_end_anywhere(read_bytes, monkeypatch, size):
    monkeypatch.setattr(packing, "BLOCK_BYTES", size)
    text = as_csv(cells(ROWS, PLAIN | {"Notes": "één,\ntwee"}), lineterminator="\r\n")
    assert_read(read_bytes(text.encode()), ROWS)
    assert_read(read_bytes(json.dumps(features(), ensure_ascii=False).encode()), ROWS)


@pytest.fixture(scope="module")
def sound_file():
    collection = json.dumps({"type": "FeatureCollection", "features": features()}).encode()
    packed = [pack(TEXT.encode()) for pack in PACKINGS]
    return [*packed, collection, frame().to_parquet(), workbook({"a": cells(ROWS)})].__getitem__


@settings(max_examples=120)
@given(st.integers(0, 7), st.floats(0, 1), st.binary(max_size=6), st.booleans())
def test_damage_gives_a_result_or_a_message(read_bytes, sound_file, kind, where, junk, cut):
    content = sound_file(kind)
    at = int(where * len(content))
    with suppress(InputError):
        incidents = read_bytes(content[:at] + junk + (b"" if cut else content[at + len(junk) :]))
        assert len(incidents) == incidents.report.kept
        json.dumps(incidents.summary(), allow_nan=False)


def test_no_header(read_bytes):
    assert_read(read_bytes(TEXT.partition("\n")[2].encode()), ROWS)


@pytest.mark.parametrize("piece", [300, 2**16])
def test_broken_rows_are_counted_and_spare_their_neighbours(read_bytes, monkeypatch, piece):
    monkeypatch.setattr(delimited, "_SMALLEST_PIECE", piece)
    lines = as_csv(cells(ROWS), delimiter=";").splitlines()
    lines[3] = lines[3].replace(";", ";;", 1)
    lines[10] = '"' + lines[10]
    lines[-1] = lines[-1].rpartition(";")[0]
    incidents = read_bytes("\n".join(lines).encode())
    assert_read(incidents, ROWS[:2] + ROWS[3:-1])
    assert incidents.summary()["dropped"] == {"fields that do not match the header": 2}


@pytest.mark.parametrize(
    ("code", "labels"),
    [
        ("cp1251", ["Кража имущества", "Грабеж на улице"]),
        ("cp1250", ["Kradzież", "Włamanie", "Rozbój"]),
        ("cp1254", ["Hırsızlık", "Yağma", "Dolandırıcılık"]),
        ("cp1257", ["Vagystė", "Plėšimas", "Sukčiavimas"]),
        ("cp850", ["Agresión", "Daño en propiedad", "Robo de vehículo"]),
        ("cp932", ["自転車盗", "車上ねらい", "ひったくり"]),
        ("cp1252", ["Körperverletzung", "Sachbeschädigung"]),
        ("cp1252", ["Theft", "THEFT AT CAÑADA COLLEGE"]),
        ("cp1252", ["Theft from a café", "“Other” theft"]),
    ],
)
def test_code_pages(read_bytes, code, labels):
    layout = PLAIN | {"Category": lambda row: labels[row.number % len(labels)]}
    content = as_csv(cells(ROWS, layout)).encode(code)
    for given_code in (None, code):
        assert set(read_bytes(content, encoding=given_code).categories) == set(labels)


def test_socratas_rows(read_bytes):
    names = {":sid": "sid", ":created_at": "created_at", "date": "Date", "location": "Location"}
    columns = [{"fieldName": field, "name": name} for field, name in names.items()]
    data = [
        [f"row-{r.number}", 1704200000, str(r.time), ["{}", str(r.lat), str(r.lon), None, False]]
        for r in ROWS
    ]
    document = {"meta": {"view": {"columns": columns}}, "data": data}
    incidents = read_bytes(json.dumps(document, indent=1).encode())
    assert incidents.report.columns == {"datetime": "Date", "point": "Location"}
    assert incidents.table["lon"].tolist() == [row.lon for row in ROWS]


def test_workbook_cells_keep_their_meaning(read_bytes):
    layout = PLAIN | {"Date": lambda r: r.time.date(), "Time": lambda r: r.time.time()}
    table = cells(ROWS, layout | {"Longitude": lambda r: r.lon, "Latitude": lambda r: r.lat})
    content = workbook({"About": [["Made up"]], "Data": [["Offences in 2023"], [], *table]})
    assert_read(read_bytes(content), ROWS)


@pytest.mark.parametrize("kind", ["workbook", "zip"])
def test_several_tables_are_a_question(read_bytes, kind):
    parts = {"north.csv": cells(ROWS[:20]), "south.csv": cells(ROWS[20:])}
    texts = {name: as_csv(table) for name, table in parts.items()}
    content = workbook(parts) if kind == "workbook" else zipped(texts)
    for sheet in (None, "east"):
        with pytest.raises(Question, match="--sheet") as asked:
            read_bytes(content, sheet=sheet)
        assert list(asked.value.choices) == list(parts)
    assert_read(read_bytes(content, sheet="South.csv"), ROWS[20:])


@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Tokyo"])
def test_parquet(read_bytes, zone):
    table = frame().astype({"Category": "category"})
    if zone:
        table["Date"] = table["Date"].dt.tz_localize("America/Chicago").dt.tz_convert(zone)
    assert_read(read_bytes(table.to_parquet()), ROWS)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"type": "FeatureCollection", "features": features()}, indent=1),
        "\n".join(map(json.dumps, features())),
        pd.read_csv(io.StringIO(TEXT)).to_json(orient="records"),
        json.dumps({"spatialReference": {"wkid": 4326}, "features": esri_features()}),
    ],
    ids=["collection", "lines", "records", "esri"],
)
def test_json(read_bytes, text):
    assert_read(read_bytes(text.encode()), ROWS)


def test_geojson_may_state_its_system_last(read_bytes):
    project, records = Transformer.from_crs(4326, 3857, always_xy=True).transform, features()
    for record in records:
        record["geometry"]["coordinates"] = project(*record["geometry"]["coordinates"])
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    for document in ({"crs": crs, "features": records}, {"features": records, "crs": crs}):
        assert_read(read_bytes(json.dumps(document).encode()), ROWS)


def test_geoparquet(read_bytes):
    table = pa.Table.from_pandas(frame()[["Date", "Category"]])
    shapes = pa.array(shapely.Point(row.lon, row.lat).wkb for row in ROWS)
    geo = json.dumps({"primary_column": "shape", "columns": {"shape": {"encoding": "WKB"}}})
    content = io.BytesIO()
    table = table.append_column("shape", shapes).replace_schema_metadata({"geo": geo})
    pyarrow.parquet.write_table(table, content)
    assert_read(read_bytes(content.getvalue()), ROWS)


@pytest.mark.parametrize("name", ["points.gpkg", "points.shp"])
def test_gis_files_carry_their_system(read_bytes, tmp_path, name):
    table = frame()
    x, y = Transformer.from_crs(4326, 3435, always_xy=True).transform(
        table.Longitude, table.Latitude
    )
    dates = table["Date"] if name.endswith("gpkg") else table["Date"].astype(str)
    columns = {
        "date": dates,
        "offence": table["Category"],
        "shape": shapely.to_wkb(shapely.points(x, y)),
    }
    pyogrio.raw.write_arrow(
        pa.table(columns),
        tmp_path / name,
        geometry_name="shape",
        geometry_type="Point",
        crs="EPSG:3435",
        encoding="UTF-8",
    )
    assert_read(read_incidents(tmp_path / name), ROWS)
    assert_read(read_bytes(zipped({p.name: p.read_bytes() for p in tmp_path.iterdir()})), ROWS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (TEXT.partition("\n")[0].encode(), "no rows"),
        (b"%PDF-1.7", "a PDF"),
        (b"<!doctype html><p>Sign in", "web page"),
        (gzip.compress(TEXT.encode())[:-20], "cut short"),
        (json.dumps(features()).encode()[:-40], "cut short"),
        (TEXT.replace(".", ",").encode(), "more fields"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read_bytes, content, message):
    with pytest.raises(InputError, match=message):
        read_bytes(content)


@pytest.mark.parametrize("pack", [bytes, PACKINGS[-1]])
def test_a_file_far_over_the_row_limit_is_refused_from_its_start(read_bytes, monkeypatch, pack):
    monkeypatch.setattr(packing, "BLOCK_BYTES", 5000)
    monkeypatch.setattr(limits, "_FORECAST_FROM", 20_000)
    content = pack(TEXT.encode() + 99 * TEXT.partition("\n")[2].encode())
    monkeypatch.setattr(limits, "MAX_ROWS", 4000)
    assert len(read_bytes(content)) == 4000
    monkeypatch.setattr(limits, "MAX_ROWS", 1500)
    with pytest.raises(InputError, match="has about"):
        read_bytes(content)


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "absent.csv", "does not exist"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=message):
            read_incidents(path)


@pytest.mark.parametrize(
    ("limit", "value", "pack", "message"),
    [
        ("MAX_FILE_BYTES", 1000, bytes, "over the limit"),
        ("MAX_UNPACKED_BYTES", 1500, gzip.compress, "unpacks to more"),
        ("MAX_UNPACKED_BYTES", 1500, PACKINGS[-1], "unpacks to more"),
        ("MAX_ROWS", 39, bytes, "39 rows"),
        ("MAX_ROWS", 39, lambda _: frame().to_parquet(), "39 rows"),
        ("MAX_COLUMNS", 4, bytes, "5 columns"),
        ("MAX_RECORD_BYTES", 1000, lambda data: data.replace(b"\n", b" "), "line longer"),
        ("MAX_WORKBOOK_BYTES", 1000, lambda _: workbook({"a": cells(ROWS)}), "for a workbook"),
    ],
)
def test_limits(read_bytes, monkeypatch, limit, value, pack, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read_bytes(pack(TEXT.encode()))
