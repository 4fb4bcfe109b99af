"""`crimeclock reproduce`."""

import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from crimeclock.errors import InputError
from crimeclock.files import check_writable, write_atomically
from crimeclock_frontend.cli import reading
from crimeclock_frontend.cli.output import AsJson, print_json, progress_bar, warn


def command(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="San Francisco's incidents of 2012. Without it: simulations only.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="FILE.html", help="Where to write the report.")
    ] = Path("reproduction.html"),
    fits: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Keep and reuse the fits here. Default: beside the report."
        ),
    ] = None,
    region: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The city's outline. Default: a built-in rough one."),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Fixes the simulations, the split and the draws.")
    ] = 0,
    max_rounds: Annotated[
        int, typer.Option(metavar="N", help="Stop a fit unconverged after so many.")
    ] = 40,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. Default: the cores, up to 4.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run the paper's analyses again, and write a report with its figures beside ours."""
    from crimeclock.city.shapes import read_region
    from crimeclock.sampling.pool import batch_runner
    from crimeclock_frontend.reproduce import design
    from crimeclock_frontend.reproduce.claims import claims
    from crimeclock_frontend.reproduce.outcomes import convergence, run_cases
    from crimeclock_frontend.reproduce.report import render
    from crimeclock_frontend.reproduce.store import FitStore

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report cannot be written as {out.name}. End the name in .html.")
    check_writable(out)
    city = design.CITY if region is None else design.CITY._replace(shape=read_region(region))
    chosen = design.Design(city, design.SUBREGION, {"seed": seed, "max_rounds": max_rounds})
    incidents = None if file is None else reading.Reader().read(file)
    real = design.real_cases(chosen, incidents) if incidents else []
    cases = design.simulated_cases(chosen) + real
    store = FitStore(fits or out.with_name(f"{out.stem}-fits"))
    with batch_runner(workers) as run_batch, progress_bar() as show:
        outcomes = run_cases(cases, store, run_batch, show)
    found, states = claims(outcomes), convergence(outcomes)
    write_atomically(out, render(outcomes, found, incidents).encode())

    if as_json:
        listed = {"claims": list(map(asdict, found)), "fits": list(map(asdict, states))}
        print_json({"report": str(out), **listed})
    else:
        for claim in found:
            line = f"{'yes' if claim.holds else 'NO':4}{claim.text} {claim.evidence}"
            print(textwrap.fill(line, 100, subsequent_indent="    "))
        print(f"\nWrote {out}. The fits are in {store.folder}.")
    for state in states:
        if not state.converged:
            warn(f"Not converged: {state.name} (R-hat {state.r_hat:.3f}, ESS {state.ess:.0f}).")
