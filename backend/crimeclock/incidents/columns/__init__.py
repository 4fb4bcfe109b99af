"""Which column plays which role, judged from names and values together."""
