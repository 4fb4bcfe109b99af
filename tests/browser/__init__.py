"""Tests that drive the real product in a real browser."""
