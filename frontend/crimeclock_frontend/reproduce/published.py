"""The figures in Shirota and Gelfand's tables, as printed. phi_s is in the paper's own unit."""

from typing import NamedTuple


class Published(NamedTuple):
    """A posterior mean, its 95% interval and its inefficiency factor."""

    mean: float
    low: float
    high: float
    inefficiency: int


UNION_SQUARE, BART = "Union Square", "16th St BART"
BETA_1, BETA_2 = f"beta[{UNION_SQUARE}]", f"beta[{BART}]"
RHO_1, RHO_2 = f"rho[{UNION_SQUARE}]", f"rho[{BART}]"
KM_PER_UNIT = 0.1  # the paper gives phi_s no unit; per 100 m fits its estimates

CELLS = {"city": 238, "subregion": 64}
EVENTS = {
    "simulated-city": 9935,
    "simulated-subregion": 6451,
    "assault-city": 9834,
    "burglary-and-robbery-city": 9884,
    "drugs-city": 6234,
    "assault-subregion": 5579,
    "burglary-and-robbery-subregion": 5407,
    "drugs-subregion": 4415,
}
RHO = {
    "assault-city": (0.097, -0.142),
    "burglary-and-robbery-city": (0.088, -0.344),
    "drugs-city": (0.209, 0.054),
    "assault-subregion": (0.151, -0.537),
    "burglary-and-robbery-subregion": (0.232, -0.893),
    "drugs-subregion": (0.284, 0.946),
}

_SHARED_TRUTH = {"mu0": 1, "delta0": 0.5, BETA_1: 3, BETA_2: 3, RHO_1: 0.097, RHO_2: -0.142}
TRUTH: dict[str, dict[str, float]] = {
    "simulated-city": _SHARED_TRUTH | {"sigma2": 3, "phi_s": 0.02, "phi_t": 0.1},
    "simulated-subregion": _SHARED_TRUTH | {"sigma2": 1, "phi_s": 0.02, "phi_t": 0.1, "gamma": 0.8},
}

_LINEAR = ("mu0", "delta0", BETA_1, BETA_2)
_NHPP = (*_LINEAR, RHO_1, RHO_2)
_SEPARABLE = (*_LINEAR, "sigma2", "phi_s", "phi_t", "sigma2_phi_s", "sigma2_phi_t")
_NONSEPARABLE = (*_SEPARABLE, "gamma")


def _table(names: tuple[str, ...], *rows: tuple[float, float, float, int]) -> dict[str, Published]:
    return {name: Published(*row) for name, row in zip(names, rows, strict=True)}


# fmt: off
ESTIMATES = {
    ("simulated-city", "nhpp"): _table(
        _NHPP,
        (0.081, 0.079, 0.084, 1), (1.125, 1.049, 1.208, 1),
        (3.048, 2.966, 3.128, 4), (3.287, 3.204, 3.362, 4),
        (0.551, 0.501, 0.596, 1), (-0.424, -0.480, -0.362, 1),
    ),
    ("simulated-city", "separable"): _table(
        _SEPARABLE,
        (1.317, 0.705, 2.485, 72), (0.391, 0.185, 0.649, 66),
        (3.990, 3.165, 4.949, 72), (2.673, 1.599, 3.907, 74),
        (3.256, 2.850, 3.886, 73), (0.019, 0.018, 0.021, 60), (0.101, 0.085, 0.117, 65),
        (0.064, 0.056, 0.075, 68), (0.328, 0.290, 0.375, 56),
    ),
    ("simulated-subregion", "separable"): _table(
        _SEPARABLE,
        (0.778, 0.196, 2.283, 73), (0.196, 0.000, 0.502, 70),
        (2.909, 1.913, 4.150, 73), (2.600, 1.903, 3.213, 71),
        (0.842, 0.567, 1.442, 72), (0.029, 0.014, 0.043, 70), (0.168, 0.117, 0.236, 58),
        (0.023, 0.017, 0.032, 64), (0.139, 0.091, 0.217, 64),
    ),
    ("simulated-subregion", "nonseparable"): _table(
        _NONSEPARABLE,
        (0.533, 0.144, 1.796, 73), (0.249, 0.076, 0.491, 58),
        (2.961, 2.261, 3.946, 72), (2.472, 1.895, 3.132, 70),
        (0.913, 0.535, 1.301, 72), (0.024, 0.014, 0.039, 69), (0.125, 0.084, 0.181, 61),
        (0.022, 0.013, 0.032, 67), (0.111, 0.075, 0.163, 61), (0.498, 0.031, 0.951, 67),
    ),
    ("assault-city", "separable"): _table(
        _SEPARABLE,
        (36.94, 20.62, 60.12, 70), (0.342, 0.201, 0.613, 68),
        (1.654, 1.146, 2.023, 69), (1.202, 0.614, 1.778, 70),
        (5.598, 5.064, 6.471, 73), (0.011, 0.010, 0.013, 70), (0.137, 0.123, 0.151, 58),
        (0.066, 0.059, 0.072, 61), (0.769, 0.681, 0.864, 61),
    ),
    ("burglary-and-robbery-city", "separable"): _table(
        _SEPARABLE,
        (36.18, 21.45, 57.79, 70), (0.188, 0.069, 0.424, 69),
        (2.646, 2.038, 3.542, 73), (0.470, 0.048, 0.823, 65),
        (5.756, 5.331, 6.219, 72), (0.005, 0.005, 0.007, 70), (0.178, 0.163, 0.196, 59),
        (0.033, 0.028, 0.037, 65), (1.027, 0.887, 1.164, 65),
    ),
    ("drugs-city", "separable"): _table(
        _SEPARABLE,
        (32.43, 19.04, 58.32, 69), (0.344, 0.137, 0.672, 70),
        (3.874, 2.146, 5.045, 74), (3.745, 2.117, 4.399, 71),
        (8.424, 7.868, 8.984, 67), (0.027, 0.025, 0.030, 68), (0.161, 0.140, 0.182, 63),
        (0.231, 0.207, 0.259, 63), (1.362, 1.182, 1.540, 60),
    ),
    ("assault-subregion", "nonseparable"): _table(
        _NONSEPARABLE,
        (38.49, 19.89, 66.82, 67), (0.360, 0.196, 0.625, 67),
        (1.875, 0.819, 2.586, 72), (1.889, 1.103, 2.726, 72),
        (5.065, 4.435, 5.508, 70), (0.014, 0.012, 0.016, 65), (0.147, 0.117, 0.191, 69),
        (0.072, 0.063, 0.083, 57), (0.742, 0.617, 0.933, 66), (0.104, 0.006, 0.246, 55),
    ),
    ("burglary-and-robbery-subregion", "nonseparable"): _table(
        _NONSEPARABLE,
        (67.93, 12.39, 51.44, 71), (0.347, 0.000, 0.980, 71),
        (2.236, 1.819, 2.551, 65), (1.498, 0.449, 2.464, 66),
        (7.244, 6.661, 8.382, 72), (0.003, 0.003, 0.004, 60), (0.236, 0.196, 0.277, 59),
        (0.033, 0.028, 0.037, 65), (1.027, 0.887, 1.164, 65), (0.069, 0.003, 0.194, 48),
    ),
    ("drugs-subregion", "nonseparable"): _table(
        _NONSEPARABLE,
        (0.281, 0.237, 0.764, 71), (0.284, 0.001, 0.764, 70),
        (4.204, 3.643, 4.975, 71), (2.562, 1.451, 3.972, 66),
        (2.331, 1.761, 2.935, 67), (0.075, 0.059, 0.094, 66), (0.604, 0.354, 0.815, 68),
        (0.231, 0.207, 0.259, 63), (1.362, 1.182, 1.540, 60), (0.236, 0.016, 0.533, 53),
    ),
}
# fmt: on

_COPIED = "The paper's two products repeat those of its table for the city, digit for digit."
MISPRINTS = {
    "burglary-and-robbery-subregion": f"{_COPIED} Its mean of μ₀ lies outside its own interval.",
    "drugs-subregion": _COPIED,
}
