"""The calendar's parameters in plain words, and what in it is plugged in."""

from crimeclock.models.terms import CALENDAR, Term

_LOG_SD = "standard deviation of the log rate"

TERMS = {
    "trend_sd": Term(CALENDAR, "A week's step in the trend", "scale of the log rate's steps"),
    "swing_sd": Term(CALENDAR, "Passing swings", _LOG_SD),
    "swing_weeks": Term(CALENDAR, "How long a swing lasts", "weeks"),
    "winter_swing": Term(CALENDAR, "Swings in January", "times their size in April or October"),
    "season_sd": Term(CALENDAR, "Swing through the year", _LOG_SD),
    "special_sd": Term(CALENDAR, "Holidays and firsts of the month", _LOG_SD),
    "day_sd": Term(CALENDAR, "Noise from day to day", "standard deviation over the mean"),
    "recency[]": Term(CALENDAR, "Weight of recent incidents ({})", "0 means none"),
    "clump": Term(CALENDAR, "Incidents at one time and place", "on average"),
    "flare_sd": Term(CALENDAR, "A week's flare in a square of 9 by 9 cells", "over the mean"),
    "wander_sd": Term(CALENDAR, "Lasting drift in such a square", "over the mean"),
    "step_freedom": Term(CALENDAR, "Tail of the trend's steps", "Student-t degrees of freedom"),
}

PLUGGED_IN = (
    "A forecast's map starts from the likeliest map, solved for rather than sampled, in which "
    "incidents at one time and place count once.",
    "The weights of recent incidents in that map are the likeliest on up to three years "
    "of weeks, each against a map that had not seen it.",
    "How far an area strays from its share (clumps, flares and drift) is measured from the "
    "errors of those past forecasts.",
    "The trend's steps are Student-t with fixed degrees of freedom. The list of special "
    "days, the ways in which reports may be late, and the prior's centre (the period's mean) "
    "are fixed.",
    "The chance that the last days are short of reports is taken from the other crime types, "
    "and the usual delay from the file's report dates, where it has them.",
    "When recent weeks have been missed by more than the model allows, the ranges are widened "
    "by that excess. The expected counts are not changed.",
    "What was expected of a past week uses only the counts before it, but the scales and "
    "weights of the whole period. A backtest shares nothing.",
    "An update by few incidents keeps the earlier fit's scales, and draws the trend from a normal "
    "approximation. The fit's notes say when that was done.",
)
