"""Several exports as one data set, in which no incident counts twice."""
