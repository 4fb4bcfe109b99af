"""The hit rate by street length, as Compare and the backtest show it."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from crimeclock_frontend.pages import parts


def street_hits_table(found: Sequence[Mapping[str, Any]]) -> html.Div | None:
    if not found:
        return None
    heads = {"Streets ranked by": ""} | {
        f"Top {float(share):.0%} of street length": "incidents caught"
        for share in found[0]["hit_rate"]
    }
    rows = [
        parts.row(x["label"], [f"{rate:.1%}" for rate in x["hit_rate"].values()]) for x in found
    ]
    return parts.table("Hit rate by street length", heads, [html.Tbody(rows)])
