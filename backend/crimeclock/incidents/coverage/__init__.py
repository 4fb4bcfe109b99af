"""Which days the records cover, for each category and district."""
