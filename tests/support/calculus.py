import numpy as np


def slopes(function, point, nudge=1e-5):
    """Central differences along each element of `point`, in its shape."""
    nudges = nudge * np.eye(point.size).reshape(-1, *point.shape)
    found = np.array([function(point + one) - function(point - one) for one in nudges])
    return found.reshape(point.shape + found.shape[1:]) / (2 * nudge)
