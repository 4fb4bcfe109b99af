"""What forecasts and scans need of any model: its history, its calendar, and counts to come."""
