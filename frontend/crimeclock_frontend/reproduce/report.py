"""The report: one HTML file that opens offline."""

from collections.abc import Sequence

from plotly.offline import get_plotlyjs

from crimeclock.incidents import Incidents
from crimeclock.sampling.diagnostics import MAX_R_HAT, MIN_ESS
from crimeclock_frontend.briefing import page_templates
from crimeclock_frontend.figures.text import number
from crimeclock_frontend.reproduce import exhibits, published
from crimeclock_frontend.reproduce.claims import Claim
from crimeclock_frontend.reproduce.outcomes import LABELS, Outcome, convergence

_SYMBOLS = {
    "mu0": "μ₀",
    "delta0": "δ₀",
    published.BETA_1: "β₁",
    published.BETA_2: "β₂",
    published.RHO_1: "ρ₁",
    published.RHO_2: "ρ₂",
    "sigma2": "σ²",
    "phi_s": "φ space",
    "phi_t": "φ time",
    "sigma2_phi_s": "σ² φ space",
    "sigma2_phi_t": "σ² φ time",
    "gamma": "γ",
}


def render(
    outcomes: Sequence[Outcome], claims: Sequence[Claim], incidents: Incidents | None
) -> str:
    real = [outcome for outcome in outcomes if not outcome.case.truth]
    template = page_templates(__package__).get_template("report.html")
    return template.render(
        outcomes=outcomes,
        real=real,
        in_city=[outcome for outcome in real if outcome.case.area.name == "city"],
        claims=claims,
        incidents=incidents,
        states=convergence(outcomes),
        rule=f"R-hat at most {MAX_R_HAT} and at least {MIN_ESS} effective draws",
        published=published,
        exhibits=exhibits,
        symbols=_SYMBOLS,
        labels=LABELS,
        number=number,
        printed=_printed,
        plotly=get_plotlyjs(),
    )


def _printed(value: float) -> str:
    """With the paper's own decimals."""
    return f"{value:.{2 if value >= 10 else 3}f}".replace("-", "−")
