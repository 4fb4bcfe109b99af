"""What each of the calendar's corrections is worth, on the years before the test year."""
