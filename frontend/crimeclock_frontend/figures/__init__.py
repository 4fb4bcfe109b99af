"""Plotly figures of incidents, fits and comparisons. They need no running dashboard.

Each takes `theme`, "light" or "dark", and carries its own title and small print.
"""

from crimeclock_frontend.figures.calendar import season, trend
from crimeclock_frontend.figures.chains import traces
from crimeclock_frontend.figures.clocks import data_clock, roses
from crimeclock_frontend.figures.counts import minute_counts, weekday_counts, weekly_counts
from crimeclock_frontend.figures.fitted import correlation, day_curve, evening_lift, weekday_check
from crimeclock_frontend.figures.maps import intensity_map, local_pic, shift_maps
from crimeclock_frontend.figures.scores import count_scores, differences, hit_curves
from crimeclock_frontend.figures.week import week_check

__all__ = [
    "correlation",
    "count_scores",
    "data_clock",
    "day_curve",
    "differences",
    "evening_lift",
    "hit_curves",
    "intensity_map",
    "local_pic",
    "minute_counts",
    "roses",
    "season",
    "shift_maps",
    "traces",
    "trend",
    "week_check",
    "weekday_check",
    "weekday_counts",
    "weekly_counts",
]
