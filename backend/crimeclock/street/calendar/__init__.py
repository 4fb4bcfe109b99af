"""How many incidents each date has, and how the places drift."""
