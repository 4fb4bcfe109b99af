"""Each file format, opened as the same plain table of text."""
