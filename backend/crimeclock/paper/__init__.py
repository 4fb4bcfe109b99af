"""Shirota and Gelfand's three models: the NHPP, and the separable and nonseparable LGCP."""
