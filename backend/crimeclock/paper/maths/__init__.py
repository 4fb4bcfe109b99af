"""Covariances, priors and likelihoods, on arrays alone."""
