"""LightGBM on faded, blurred counts, starting from a mixture of the same counts.

It learns on the three years before the first origin. The last half year of those chooses the
trees' size and number, and then it is fitted again to all three. Its features are new each week.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

BLURS, HALF_LIVES = (0, 0.7, 2, 6), (1, 4, 16, 64, 256)  # cells; weeks
TRAINING_WEEKS, VALIDATION_WEEKS = 156, 26
QUIET_CELLS = 700  # sampled each week to stand in for those with no incident
SETTINGS = {"objective": "poisson", "learning_rate": 0.05, "feature_fraction": 0.5, "max_bin": 63}
SETTINGS |= {"min_data_in_leaf": 200, "lambda_l2": 10, "num_threads": 1, "verbose": -1, "seed": 0}


def weekly_features(history, first, weeks):
    """Yields, for each week from day `first`, [F, N] shares from before it and its [N] counts."""
    shape = history.row.max() + 1, history.column.max() + 1
    kinds = [history.own, *([history.others] if len(history.others.day) else [])]
    fade = (0.5 ** (1 / np.array(HALF_LIVES, np.float32)))[:, None]
    faded = np.zeros((len(kinds), len(BLURS), len(HALF_LIVES), history.cells), np.float32)
    even = (history.area / history.area.sum()).astype(np.float32)
    for day in range(first % 7, first + 7 * weeks, 7):
        counts = [kind.between(day, day + 7).by_cell(history.cells) for kind in kinds]
        if day >= first:
            shares = faded.reshape(-1, history.cells) + 1e-12
            yield np.vstack([shares / shares.sum(axis=1, keepdims=True), even]), counts[0]
        for kind, some in zip(faded, counts, strict=True):
            raster = np.zeros(shape, np.float32)
            raster[history.row, history.column] = some
            for values, blur in zip(kind, BLURS, strict=True):
                near = gaussian_filter(raster, blur, mode="constant")[history.row, history.column]
                values[:] = values * fade + (near * even / even.max() if blur else near)
        faded[faded < 1e-20] = 0


def mixture_weights(at_incidents, counts, steps=300):
    weights = np.full(len(at_incidents), 1 / len(at_incidents))
    for _ in range(steps):
        weights *= at_incidents @ (counts / (weights @ at_incidents)) / counts.sum()
    return weights


def tree_shares(history, first, weeks):
    """[weeks, N] forecasts of the mixture, and of the trees."""
    import lightgbm

    past = min(TRAINING_WEEKS, first // 7 - 26)
    stream, rng = weekly_features(history, first - 7 * past, past + weeks), np.random.default_rng(0)
    rows = []
    for week, (shares, counts) in zip(range(past), stream, strict=False):
        chance = np.where(counts > 0, 1, np.minimum(shares.mean(axis=0) * QUIET_CELLS, 1))
        kept = np.flatnonzero(rng.random(len(chance)) < chance)
        same = np.ones(len(kept))
        rows.append(
            (shares[:, kept], counts[kept], 1 / chance[kept], same * counts.sum(), same * week)
        )
    shares, counts, weights, totals, week = (np.hstack(x) for x in zip(*rows, strict=True))
    mixing = mixture_weights(shares[:, counts > 0].astype(float), counts[counts > 0])

    def features(some):
        mixed = mixing @ some
        return np.vstack([some / mixed, mixed]).T.astype(np.float32)

    table, offsets = features(shares), np.log(mixing @ shares * totals)

    def dataset(part, **more):
        given = {"weight": weights[part], "init_score": offsets[part], "params": SETTINGS}
        return lightgbm.Dataset(table[part], counts[part], **given, **more)

    early, trials = dataset(week < past - VALIDATION_WEEKS), []
    late = dataset(week >= past - VALIDATION_WEEKS, reference=early)
    for leaves in (4, 16):
        stop = [lightgbm.early_stopping(25, verbose=False)]
        trial = lightgbm.train(
            SETTINGS | {"num_leaves": leaves}, early, 500, [late], callbacks=stop
        )
        trials.append((trial.best_score["valid_0"]["poisson"], leaves, trial.best_iteration))
    _, leaves, rounds = min(trials)
    model = lightgbm.train(SETTINGS | {"num_leaves": leaves}, dataset(week >= 0), rounds)
    mixtures, trees = [], []
    for some, _ in stream:
        mixtures.append(mixing @ some)
        trees.append(
            mixtures[-1] * np.exp(model.predict(features(some), raw_score=True, num_threads=1))
        )
    return [np.array(x) / np.sum(x, axis=1, keepdims=True) for x in (mixtures, trees)]
