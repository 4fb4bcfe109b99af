"""Numbers, labels and words from the text of a column."""
