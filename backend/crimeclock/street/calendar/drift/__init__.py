"""How the map of the coming days differs from that of the whole period."""
