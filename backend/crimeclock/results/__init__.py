"""A finished fit: its summaries, surfaces and files."""
