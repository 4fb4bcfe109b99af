"""What `crimeclock fit` prints of a finished fit."""

import textwrap
from pathlib import Path
from typing import Any

from crimeclock.answers.misfit import misfit_verdict, misfits
from crimeclock.models.terms import RATE
from crimeclock.results.fit import Fit
from crimeclock_frontend.cli.output import print_table

_WIDTH = 100


def fit_document(fit: Fit) -> dict[str, Any]:
    return fit.summary() | {"misfits": [finding.summary() for finding in misfits(fit)]}


def print_fit(fit: Fit, out: Path) -> None:
    study, level, findings = fit.study, fit.average_rate, misfits(fit)
    print(f"{fit.spec.crime_type}, {study.period[0]} to {study.period[1]}, {fit.spec.model} model")
    print(
        f"{study.events:,} events in {study.grid.size:,} cells of {study.grid.side * 1000:.0f} m; "
        f"{study.outside:,} more lie outside the region"
    )
    print(
        f"Average rate: {level.median:.4g} {RATE.replace('²', '2')} "
        f"(95% interval {level.low:.4g} to {level.high:.4g})\n"
    )
    rows = [
        [
            name + " *" * (name in fit.undetermined),
            *(f"{x:.4g}" for x in (estimate.median, estimate.mean, estimate.low, estimate.high)),
            f"{estimate.ess:.0f}",
            f"{estimate.inefficiency:.1f}",
            f"{estimate.r_hat:.3f}",
        ]
        for name, estimate in fit.parameters.items()
    ]
    print_table(["parameter", "median", "mean", "2.5%", "97.5%", "ESS", "IF", "R-hat"], rows)
    if fit.undetermined:
        print("* Not determined by the data: quote its interval. Maps and counts allow for this.")
    print(f"\n{misfit_verdict(findings)}")
    for finding in findings:
        print(textwrap.fill(finding.text, _WIDTH, initial_indent="- ", subsequent_indent="  "))
    verdict = "Converged" if fit.converged else "NOT converged"
    print(f"\n{verdict} in {fit.seconds:.1f} s. Wrote {out}")
