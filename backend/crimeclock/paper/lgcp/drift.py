"""How the pseudo-data should move with theta.

A wider posterior of f raises the mean of exp(f). Unless y falls to make up for it, nu has to,
and a move of theta at a fixed nu is then seldom accepted.
"""

import numpy as np

from crimeclock.paper.lgcp.centring import central_point, newton_step
from crimeclock.paper.lgcp.standin import Drift, gaps
from crimeclock.paper.lgcp.target import Target

_NUDGE = 0.05  # on theta's unbounded scale


def find_drift(target: Target) -> Drift:
    """The drift that keeps the mean force on nu steady. `target` has no drift and no lattice."""
    stand_in, moments = target.stand_in, target.stand_in.moments
    here = target.frame(moments.position)
    centre, variances = central_point(here), here.factor.variances()
    slopes = np.zeros((4, *variances.shape))
    for which, nudge in enumerate(_NUDGE * np.eye(len(here.position))):
        there = target.frame(here.position + nudge)
        pull = -stand_in.missed_curvature * (centre.moved_to(there).f - centre.f)
        pull -= moments.expected * (there.factor.variances() - variances) / 2
        pull /= gaps(there.theta, here.theta)[which]
        pull -= stand_in.missed_curvature * here.factor.colour(newton_step(here, pull))
        slopes[which] = pull / stand_in.weights
    return Drift(here.theta, slopes)
