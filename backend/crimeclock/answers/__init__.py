"""What a user asks of a Fit."""
