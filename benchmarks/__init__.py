"""Measurements, one command a table: python -m benchmarks.NAME."""
