"""Our reader's time as a ratio to another checkout's. The two take turns, as machines drift."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

HEADER = ["file", "CPU seconds", "the other's", "ratio", "wall ratio", "ratio, fresh process"]

_OURS = Path(__file__).parents[2]
_NOT_READ = {"uk_city_of_london_street.csv"}  # refused: it has no time of day
_OPTIONS = {"aggravated_assaults_multisheet.xlsx": ["--sheet", "Austin"]}

# Answers each line of files with the CPU and wall seconds since the last, or since its start.
_READER = """
import json, sys, time
cpu, wall = 0, time.perf_counter()
from crimeclock import InputError, read_incidents
for line in sys.stdin:
    wall = time.perf_counter() if cpu else wall
    refused = []
    for path, options in json.loads(line):
        try:
            read_incidents(path, **options)
        except (InputError, UnicodeError):
            refused.append(path)
    print(json.dumps([time.process_time() - cpu, time.perf_counter() - wall, refused]), flush=True)
    cpu = time.process_time()
"""


def real_files(data):
    """Each case's files with the options that they need. The small made-up ones are one case."""

    def with_options(folder, paths):
        expected = json.loads((folder / "expected.json").read_text())
        for path in sorted(paths):
            about = expected.get(path.relative_to(folder).as_posix(), {})
            words = about.get("options") or _OPTIONS.get(path.name, [])
            names = (flag.removeprefix("--").replace("-", "_") for flag in words[::2])
            yield str(path), dict(zip(names, words[1::2], strict=True))

    found = (path for folder in ("sf", "cities", "years") for path in (data / folder).iterdir())
    exports = [path for path in found if path.suffix != ".geojson" and path.name not in _NOT_READ]
    cases = {Path(file[0]).name: [file] for file in with_options(data, exports)}
    trouble = [path for path in (data / "trouble").iterdir() if path.name != "expected.json"]
    return cases | {"trouble": list(with_options(data / "trouble", trouble))}


def row(name, files, other, rounds, bytecode):
    """Medians over the rounds. A file that either reader refuses is left out."""
    with ExitStack() as stack:
        readers = [stack.enter_context(_start(source, bytecode)) for source in (_OURS, other)]
        refused = {path for reader in readers for path in _ask(reader, files)[2]}
        files = [file for file in files if file[0] not in refused]
        if not files:
            return [name, "refused", *[""] * (len(HEADER) - 2)]
        warm = [[_ask(reader, files) for reader in readers] for _ in range(3 * rounds)]
    fresh = [[_first(source, files, bytecode) for source in (_OURS, other)] for _ in range(rounds)]

    def ratio(pairs, clock):
        return f"{median(ours[clock] / theirs[clock] for ours, theirs in pairs):.2f}"

    seconds = (f"{median(pair[side][0] for pair in warm):.3f}" for side in (0, 1))
    name += f", {len(files)} files" * (len(files) > 1)
    return [name, *seconds, ratio(warm, 0), ratio(warm, 1), ratio(fresh, 0)]


def _start(source, bytecode):
    """Both keep compiled modules in the folder `bytecode`, as an installed package has them."""
    environment = os.environ | {
        "PYTHONPATH": str(source / "backend"),
        "PYTHONPYCACHEPREFIX": str(bytecode),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", _READER], env=environment, text=True, **pipes)


def _ask(reader, files):
    print(json.dumps(files), file=reader.stdin, flush=True)
    return json.loads(reader.stdout.readline())


def _first(source, files, bytecode):
    with _start(source, bytecode) as reader:
        return _ask(reader, files)
