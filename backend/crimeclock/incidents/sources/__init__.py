"""Services that incidents can be fetched from."""
