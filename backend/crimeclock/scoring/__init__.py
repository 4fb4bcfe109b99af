"""How well fits predict incidents that they have not seen."""
