"""Suspicious points, each with its name, what is recorded there, and a way to leave it out."""

from collections.abc import Callable
from typing import Any

from dash import html

from crimeclock.incidents import Incidents
from crimeclock.incidents.checks import suspicious
from crimeclock.incidents.reporting.report import SuspiciousPoint


def point_notices(
    incidents: Incidents, control: Callable[[int, SuspiciousPoint], Any]
) -> list[Any]:
    points = enumerate(suspicious.suspicious_points(incidents))
    return [_notice(point, control(at, point)) for at, point in points]


def _notice(point: SuspiciousPoint, control: Any) -> html.Div:
    mix = suspicious.mix_of(point)
    held = f" has {point.rows:,} rows ({point.share:.1%}) at one point{f': {mix}' * bool(mix)}."
    advice = f"{suspicious.likely_cause(point)}. Left in, it is marked wherever it ranks."
    text = [
        html.P([html.Strong(suspicious.name_of(point)), held]),
        html.P("Its rows are left out." if point.left_out else advice, className="note"),
    ]
    tone = "info" if point.left_out else "warning"
    return html.Div([html.Div(text), control], className=f"notice {tone} data-point", role="note")
