"""Forecasts and alarms on seven real series, beside their peers; and how long they take."""
