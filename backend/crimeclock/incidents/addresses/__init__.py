"""Addresses as the names of blocks and crossings, with no house number."""
