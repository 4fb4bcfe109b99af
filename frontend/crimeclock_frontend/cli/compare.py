"""`crimeclock compare`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from crimeclock.results.names import MODEL_NAMES
from crimeclock_frontend.cli import reading
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, warn
from crimeclock_frontend.cli.street_hits import print_street_hits

if TYPE_CHECKING:
    from crimeclock.scoring import Comparison


@reading.with_reader
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FIT.nc...", help="Fits of one crime type on one grid.")
    ],
    test: reading.TestFile = None,
    baselines: Annotated[
        bool, typer.Option("--baselines", help="Add a kernel density and past counts.")
    ] = False,
    sets: Annotated[
        Literal["random", "compact"],
        typer.Option(help="Score counts in scattered cells, or in compact patches."),
    ] = "random",
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the sets.")] = 0,
    *,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Score fits on incidents that they have not seen, and say which predicts best."""
    from crimeclock.results.storage import load_fit
    from crimeclock.scoring import compare

    fits = [load_fit(path) for path in files]
    names = [MODEL_NAMES[fit.spec.model] for fit in fits]
    labels = [
        name if names.count(name) == 1 else f"{name} ({path.name})"
        for name, path in zip(names, files, strict=True)
    ]
    incidents = reader.read_test(test, seed)
    result = compare(fits, test=incidents, baselines=baselines, sets=sets, labels=labels, seed=seed)
    if as_json:
        print_json(result.summary())
    else:
        _print_comparison(result)
    for note in result.notes:
        warn(note)


def _print_comparison(result: "Comparison") -> None:
    from crimeclock.scoring.comparison import TOP_SHARES

    first, last = result.period
    tested = f"{result.events:,} incidents, {first} to {last} ({result.basis})"
    print(f"{result.crime_type}: {tested}\n")
    header = ["model", "log gain", "weekday gain", *(f"top {share:.0%}" for share in TOP_SHARES)]
    rows = [
        [
            scores.label,
            f"{scores.log_gain:.3f}",
            f"{scores.weekday_gain:.4f}",
            *(f"{scores.hit_rate_at(share):.1%}" for share in TOP_SHARES),
            *(f"{rps:.2f}" for rps in scores.rps.mean(axis=1)),
            f"{scores.pic.mean():.2f}",
        ]
        for scores in result.models
    ]
    print_table([*header, *(f"RPS {window}" for window in result.models[0].windows), "PIC"], rows)
    print_street_hits([each.summary() for each in result.streets])
    print("\nHigher gains and hit rates are better; lower RPS is better; PIC should be 0.90.\n")
    for sentence in (result.headline, *result.findings):
        print(textwrap.fill(sentence, 100, subsequent_indent="  "))
