"""Simulation-based calibration: python -m benchmarks.calibration MODEL..."""
