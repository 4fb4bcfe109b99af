"""Time and memory to read a large export, beside pandas told which columns and format to use.

python -m benchmarks.reading [ROWS] [--against COMMIT|FOLDER [--data DATA] [--case NAME]...]

With --against, the baseline is the other source, on made-up rows and on the real files in DATA.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks.commands import checked_out
from benchmarks.reading import against
from benchmarks.table import print_table

ROWS = 2_000_000
FORMAT = "%m/%d/%Y %I:%M:%S %p"

MEASURED = """
import resource, sys, time
import pandas as pd
from crimeclock import InputError, read_incidents
path, start = sys.argv[1], time.perf_counter()
{work}
unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""
OURS = "assert read_incidents(path).report.rows == {rows}"
PANDAS = f"""
used = ["Case Number", "Date", "Primary Type", "District", "Latitude", "Longitude"]
table = pd.read_csv(path, usecols=used).dropna()
table["Date"] = pd.to_datetime(table["Date"], format={FORMAT!r})
"""
REFUSAL = """
try:
    read_incidents(path)
    sys.exit("The file was not refused.")
except InputError as error:
    assert "limit" in str(error), error
"""


def made_up_rows(first: int, count: int) -> pa.Table:
    """Rows as wide as Chicago's, in which nearly every time, place and id is distinct."""
    rng = np.random.default_rng(first)

    def text(values: np.ndarray) -> pa.Array:
        return pa.array(values).cast(pa.string())

    def one_of(*values: str) -> pa.Array:
        return pa.array(values).take(rng.integers(len(values), size=count))

    times = pa.array(np.datetime64("2015-01-01T00:00:00") + rng.integers(3 * 10**8, size=count))
    lon, lat = (rng.normal(centre, 0.05, count).round(9) for centre in (-87.68, 41.85))
    numbers, stamps = first + np.arange(count), pc.strftime(times, FORMAT)
    codes = ("Beat", "District", "Ward", "Community Area", "IUCR", "FBI Code")
    columns = {
        "ID": numbers,
        "Case Number": pc.binary_join_element_wise("JH", text(10**7 + numbers), ""),
        "Date": stamps,
        "Block": one_of("002XX W MADE-UP ST", "044XX S INVENTED AVE"),
        "Primary Type": one_of("THEFT", "BATTERY", "ROBBERY", "CRIMINAL DAMAGE"),
        "Description": one_of("SIMPLE", "AGGRAVATED - HANDS, FISTS, FEET"),
        "Location Description": one_of("STREET", "APARTMENT", "PARKING LOT"),
        **{name: rng.integers(1, 26, count) for name in codes},
        "X Coordinate": rng.integers(1_100_000, 1_200_000, count),
        "Y Coordinate": rng.integers(1_800_000, 1_950_000, count),
        "Updated On": stamps,
        "Latitude": pa.array(lat, mask=rng.random(count) < 0.02),
        "Longitude": lon,
        "Location": pc.binary_join_element_wise("(", text(lat), ", ", text(lon), ")", ""),
    }
    return pa.table(columns)


def write_export(path: Path, rows: int) -> None:
    with path.open("wb") as file:
        for first in range(0, rows, 50_000):
            options = pyarrow.csv.WriteOptions(include_header=first == 0)
            pyarrow.csv.write_csv(made_up_rows(first, min(50_000, rows - first)), file, options)


def measure(work: str, path: Path) -> tuple[float, float]:
    """Seconds without the imports, and the peak bytes of a fresh process."""
    printed = subprocess.check_output([sys.executable, "-c", MEASURED.format(work=work), path])
    seconds, peak = map(float, printed.split())
    return seconds, peak


def readings(path: Path, largest: int):
    smallest = None
    for rows in (largest // 10, largest):
        write_export(path, rows)
        (seconds, peak), (plain, _) = measure(OURS.format(rows=rows), path), measure(PANDAS, path)
        smallest = smallest or seconds
        sizes = (f"{size / 1e6:,.0f}" for size in (path.stat().st_size, peak))
        yield (
            f"{rows:,}",
            *sizes,
            f"{seconds:.1f}",
            f"{seconds / smallest:.1f}",
            f"{seconds / plain:.2f}",
        )


def refusals(path: Path):
    header = b"date,lon,lat\n"
    few_columns = pa.BufferOutputStream()
    table = made_up_rows(0, 50_000).select(["Date", "Longitude", "Latitude"])
    pyarrow.csv.write_csv(table, few_columns, pyarrow.csv.WriteOptions(include_header=False))
    contents = {
        "30 million rows, gzipped": 600 * gzip.compress(few_columns.getvalue().to_pybytes(), 1),
        "10 GB of one row repeated, gzipped": 1000
        * gzip.compress(b"2020-01-01 10:00,1.5,2.5\n" * 400_000),
    }
    for name, content in contents.items():
        path.write_bytes(gzip.compress(header) + content)
        yield name, f"{measure(REFUSAL, path)[0]:.1f}"


def comparisons(path: Path, options: argparse.Namespace):
    other = checked_out(options.against, path.parent / "other")
    sizes = {f"{rows:,} made-up rows": rows for rows in (options.rows // 10, options.rows)}
    cases = against.real_files(options.data) if options.data else {}
    for name, files in (cases | {name: [(str(path), {})] for name in sizes}).items():
        if any(word.lower() in name.lower() for word in options.case or [""]):
            if name in sizes:
                write_export(path, sizes[name])
            yield against.row(name, files, other, options.rounds, path.parent / "bytecode")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="?", default=ROWS)
    parser.add_argument("--against", help="a commit, or a folder that holds another checkout")
    parser.add_argument("--data", type=Path, help="the folder of real files")
    parser.add_argument("--case", action="append", help="only those with this in their names")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export.csv"
        if options.against:
            print_table(against.HEADER, comparisons(path, options))
            return
        header = [
            "rows",
            "file, MB",
            "peak memory, MB",
            "seconds",
            "ratio to first row",
            "ratio to pandas",
        ]
        print_table(header, readings(path, options.rows))
        print()
        print_table(["past a limit", "seconds to refuse"], refusals(path))


if __name__ == "__main__":
    main()
