"""Our sampler beside its peers on the reference problem: python -m benchmarks.peers DATA."""
