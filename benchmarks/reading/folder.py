"""How a folder's reading time grows with its weekly files.

    python -m benchmarks.reading.folder sf_2012.csv.gz

The export is cut into one long file and a file for each of the last weeks, which repeats the week
before it. Each folder's time is given over that of the uncut export, which has the same incidents.
"""

import argparse
import tempfile
from pathlib import Path
from time import process_time

import pandas as pd

from crimeclock import read_incidents


def timed(path: Path) -> tuple[float, int]:
    start = process_time()
    rows = len(read_incidents(path))
    return process_time() - start, rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path)
    parser.add_argument("--files", type=int, nargs="+", default=[2, 13, 40])
    arguments = parser.parse_args()
    text = pd.read_csv(arguments.export, dtype=str, keep_default_na=False)
    times = read_incidents(arguments.export).table["time"].dt.normalize()
    weeks_ago = ((times.max() - times).dt.days // 7).to_numpy()
    with tempfile.TemporaryDirectory() as scratch:
        text.to_csv(uncut := Path(scratch, "uncut.csv"), index=False)
        whole, rows = timed(uncut)
        print(f"uncut: {whole:.2f} s of CPU, {rows:,} rows")
        for files in arguments.files:
            (folder := Path(scratch, str(files))).mkdir()
            text[weeks_ago >= files - 1].to_csv(folder / "first.csv", index=False)
            for week in range(files - 1):
                chosen = (weeks_ago == week) | (weeks_ago == week + 1)
                text[chosen].to_csv(folder / f"week {week}.csv", index=False)
            seconds, rows = timed(folder)
            print(f"{files} files: {seconds:.2f} s, {seconds / whole:.1f} times, {rows:,} rows")


if __name__ == "__main__":
    main()
