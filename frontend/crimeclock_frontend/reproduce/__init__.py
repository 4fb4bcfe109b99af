"""Shirota and Gelfand's analyses, run again and set beside their published figures."""
