"""A data set laid on the ground, once for all its crime types."""
