"""statsmodels' structural model of the log weekly total: a level, yearly waves, and an AR(1).

AIC chooses the waves and whether to keep the AR term, before the first origin. The parameters are
fitted again each quarter, and the filter takes in each week.
"""

import warnings
from itertools import product

import numpy as np

DRAWS, REFIT_WEEKS = 4000, 13


def seasonal_draws(history, first, weeks):
    """[weeks, DRAWS] counts, each week's from the weeks before it."""
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    totals = history.own.by_day(history.days)[first % 7 : first + 7 * weeks].reshape(-1, 7).sum(1)
    logs, known = np.log(totals + 0.5), first // 7
    angle = 2 * np.pi * np.arange(len(logs)) * 7 / 365.2425

    def model(length, waves, order):
        terms = [wave(angle * k) for k in range(1, waves + 1) for wave in (np.cos, np.sin)]
        exog = np.transpose(terms)[:length]
        return UnobservedComponents(logs[:length], "llevel", autoregressive=order, exog=exog)

    rng, draws = np.random.default_rng(0), []
    with warnings.catch_warnings(action="ignore"):
        forms = product((1, 2, 3), (None, 1))
        form = min(forms, key=lambda one: model(known, *one).fit(disp=False, maxiter=200).aic)
        for start in range(known, len(logs), REFIT_WEEKS):
            fitted = model(start, *form).fit(disp=False, maxiter=200).params
            stop = min(start + REFIT_WEEKS, len(logs))
            ahead = model(stop, *form).filter(fitted).get_prediction(start)
            noise = rng.standard_normal((stop - start, DRAWS)) * ahead.se_mean[:, None]
            draws += list(np.floor(np.exp(ahead.predicted_mean[:, None] + noise)).astype(int))
    return np.array(draws)
