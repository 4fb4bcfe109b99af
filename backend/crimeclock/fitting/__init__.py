"""From a study to a Fit, on local processes or on workers."""
