"""The hit rate by street length, as `compare` and `backtest` print it."""

from collections.abc import Mapping, Sequence
from typing import Any

from crimeclock_frontend.cli.output import print_table


def print_street_hits(found: Sequence[Mapping[str, Any]]) -> None:
    if found:
        header = [f"top {float(share):.0%}" for share in found[0]["hit_rate"]]
        rows = [[x["label"], *(f"{rate:.1%}" for rate in x["hit_rate"].values())] for x in found]
        print()
        print_table(["hit rate by street length", *header], rows)
