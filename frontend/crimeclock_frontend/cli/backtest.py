"""`crimeclock backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from crimeclock.errors import InputError
from crimeclock.sampling.pool import batch_runner
from crimeclock_frontend.cli import reading, selecting, specifying
from crimeclock_frontend.cli.output import AsJson, print_json, print_table, progress_bar, warn
from crimeclock_frontend.cli.street_hits import print_street_hits
from crimeclock_frontend.cli.tables_out import check_out, write_table


@reading.with_reader
@specifying.with_options
def command(
    files: reading.Files,
    first: Annotated[
        str, typer.Option("--from", metavar="DATE", help="The first day to forecast.")
    ],
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="DATE", help="The last day scored. Default: the data's last."),
    ] = None,
    days: Annotated[int, typer.Option(metavar="N", help="The horizon, and the step.")] = 7,
    districts: selecting.Districts = None,
    district_field: selecting.DistrictField = None,
    streets: selecting.StreetFile = None,
    street_field: selecting.StreetField = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write each origin's cells as .csv or .parquet."),
    ] = None,
    workers: specifying.Workers = None,
    *,
    options: specifying.Options,
    reader: reading.Reader,
    as_json: AsJson = False,
) -> None:
    """Score the street model's forecasts on the past, each made from what came before it."""
    check_out(out, [*files, districts, options.region])
    if options.holdout or options.test_from:
        raise InputError(
            "A backtest holds out the future by itself. Drop --holdout and --test-from."
        )
    with batch_runner(workers) as run_batch, progress_bar() as show:
        from crimeclock.backtesting.run import BacktestRun, backtest_spec
        from crimeclock.city.city import City

        spec = backtest_spec(options.given())
        show("Reading the incidents", 0)
        incidents = reader.read(files, spec.seed, spec.where)
        for warning in incidents.warnings:
            warn(warning)
        region = City(incidents).region
        found = selecting.districts_in(districts, district_field, region, False, reader.encoding)
        lines = selecting.streets_in(streets, street_field, region, reader.encoding)
        run = BacktestRun(incidents, spec, first, last, days, found, lines)
        result = run.finish(run_batch, lambda step: show(step.stage, step.fraction))
    if out:
        write_table(out, result.table())
    (print_json if as_json else _print_backtest)(result.summary())
    for note in result.notes:
        warn(note)


def _print_backtest(found: dict[str, Any]) -> None:
    def shown(value: float | None, form: str = ".0%") -> str:
        return "-" if value is None else format(value, form)

    count = f"{len(found['origins'])} forecasts of {found['days']} days"
    print(f"{found['crime_type']}: {count}, {found['from']} to {found['to']}\n{found['verdict']}\n")
    forms = {"log_gain": ".3f", "hit_rate": ".1%", "rps": ".2f", "coverage": ".0%"}
    rows = [
        [x["label"], *(shown(x[key], form) for key, form in forms.items())] for x in found["models"]
    ]
    print_table(["", "log gain", "hit rate", "RPS of the total", "90% range held"], rows)
    print_street_hits(found["streets"])
    print()
    rows = [
        [str(x["days_ahead"]), shown(x["region"]), shown(x["districts"]), str(x["origins"])]
        for x in found["coverage"]
    ]
    print_table(["days ahead", "region held", "districts held", "forecasts"], rows)
    if (alarms := found["alarms"])["scans"]:
        print(f"\n{alarms['with_cluster']} of {alarms['scans']} fortnights had an unusual cluster.")
