"""Incidents drawn from the models."""

from crimeclock.simulation.patterns import simulate

__all__ = ["simulate"]
