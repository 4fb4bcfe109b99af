"""Exact MCMC for the log Gaussian Cox process. docs/sampler.md gives the method and its symbols."""
