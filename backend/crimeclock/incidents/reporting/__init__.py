"""What an import tells its user, and what it asks."""
