"""The street model's sampler: Hamiltonian Monte Carlo on effects and their scales together."""
