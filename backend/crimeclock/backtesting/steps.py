"""A backtest's task: one stretch of origins, which share what was learnt at its start."""

import numpy as np

from crimeclock.backtesting import baselines
from crimeclock.backtesting.baselines import Density, daily_rate
from crimeclock.forecasting.history import History
from crimeclock.forecasting.scan import SCAN_DAYS, Scanner, is_unusual
from crimeclock.implementation import forecaster
from crimeclock.sampling.chains import Checkpoint, Record


def stretch(task: Record, rng: np.random.Generator, checkpoint: Checkpoint) -> Record:
    """Days are numbered from the period's first. `scored` is [T], and `covers` [districts, N]."""
    history, origins, days = History.from_message(task["history"]), task["origins"], task["days"]
    replay = forecaster(task["model"]).replay(history, origins[0], task["seed"], checkpoint)
    known = history.before(origins[0])
    recent = Density.tuned(known, [baselines.RECENT_MAP_DAYS], baselines.BANDWIDTHS[:1])
    kde = Density.tuned(known, baselines.WINDOWS, baselines.BANDWIDTHS)
    forecasts, alarms, scored = [], [], task["scored"]
    strongest: dict[int, float] = {}
    for day in sorted({*origins, *task["scans"]}):
        replay.visit(day)
        if day in origins:
            leads = [lead for lead in task["leads"] if day + lead + days <= len(scored)]
            ranges, region = [], []
            for window, stream in replay.windows(leads, days, scored):
                counts = [window.counts(cover, stream) for cover in (1.0, *task["covers"])]
                ranges.append([one.range for one in counts])
                region.append(counts[0])
            exposure = scored[day : day + days].sum()
            totals = [daily_rate(history, day, n) for n in (baselines.RECENT_RATE_DAYS, kde.window)]
            maps = replay.shares(0, days), recent.shares(history, day), kde.shares(history, day)
            forecasts.append(
                {
                    "day": day,
                    "ranges": np.array(ranges),  # [leads, 1 + districts, 2]
                    "draws": region[0].draws.astype(np.int32),
                    "totals": np.r_[region[0].expected, exposure * np.array(totals)],
                    "shares": np.array(maps, np.float32),
                }
            )
        if day in task["scans"] and (scanner := Scanner(history, replay.past)).can_scan(
            day + SCAN_DAYS, SCAN_DAYS
        ):
            stop = day + SCAN_DAYS
            score = scanner.strongest(stop, SCAN_DAYS)
            alarms.append(is_unusual(score, scanner.earlier_scores(stop, SCAN_DAYS, strongest)))
    return {"forecasts": forecasts, "alarms": alarms, "kde": vars(kde)}


STEPS = {"stretch": stretch}
