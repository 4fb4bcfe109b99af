"""A fit as batches of stateless tasks, which local processes or workers run."""
