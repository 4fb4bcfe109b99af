"""Sentences about a fit that the pages and the briefing share."""

import math

from crimeclock.results.exports.glossary import explain
from crimeclock.results.fit import Fit
from crimeclock.sampling.diagnostics import MAX_R_HAT, MIN_ESS

TESTED_ON = {
    "thinning": "a random share of the incidents, kept aside from the fit",
    "later period": "incidents from dates that the fit did not see",
    "in-sample": "the very incidents that were fitted",
}


def convergence(fit: Fit) -> tuple[str, str]:
    """A headline, and the figures behind it."""
    if not fit.posterior:
        return "The fit is still warming up.", "There are no draws to judge it by yet."
    estimates = fit.parameters
    chains, draws = next(iter(fit.posterior.values())).shape
    ordered = {name: math.inf if math.isnan(e.r_hat) else e.r_hat for name, e in estimates.items()}
    worst, thinnest = max(ordered, key=ordered.__getitem__), min(e.ess for e in estimates.values())
    runs = f"{chains} independent runs of {draws:,} draws"
    if fit.converged:
        return "The fit converged.", (
            f"{runs} agree on every parameter (R-hat at most {ordered[worst]:.3f}; the limit is "
            f"{MAX_R_HAT}), and each estimate rests on at least {thinnest:,.0f} effective draws "
            f"({MIN_ESS} are needed). So the computation is sound; whether the model predicts well "
            "is another question."
        )
    faults = []
    if ordered[worst] > MAX_R_HAT:
        faults.append(
            f"{runs} still disagree, most on “{explain(worst, fit.spec).label}” "
            f"(R-hat {ordered[worst]:.3f}; the limit is {MAX_R_HAT})."
        )
    if not thinnest >= MIN_ESS:
        faults.append(
            f"The weakest estimate rests on {thinnest:,.0f} effective draws, of {MIN_ESS} needed."
        )
    if fit.provisional:
        return "The fit is still running.", " ".join([*faults, "These numbers will change."])
    remedy = "Treat its numbers as rough. Fit again with more rounds or larger cells."
    return "The fit did not converge.", " ".join([*faults, remedy])
