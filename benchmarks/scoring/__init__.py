"""Measurements of the scores and the baselines."""
