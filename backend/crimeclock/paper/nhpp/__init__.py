"""The sampler for the nonhomogeneous Poisson process."""
