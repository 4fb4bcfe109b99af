"""Jobs from submission to a stored result: the supervisor, the dispatcher and the worker."""
