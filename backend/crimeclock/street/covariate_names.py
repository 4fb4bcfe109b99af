"""The names under which a study keeps what the other crime types say."""

HERE, NEARBY = "other crimes here", "other crimes nearby"
HOURS, DETAIL = "other crimes' hours", "other crimes' detail:"  # each begins several names
WEEKENDS = "other crimes' weekends"  # so does this
