"""What samplers share: moves, tuning, diagnostics, and rounds of stateless tasks."""
