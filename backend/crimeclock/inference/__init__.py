"""The samplers and their diagnostics, on arrays alone."""
