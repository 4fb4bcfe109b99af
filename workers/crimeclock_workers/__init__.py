"""Jobs, workers and the workspace."""
