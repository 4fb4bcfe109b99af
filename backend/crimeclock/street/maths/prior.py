"""What the street model's prior implies: draws from it, and its correlations."""

from collections.abc import Mapping

import numpy as np
from scipy.special import k1

from crimeclock.arrays import FloatArray
from crimeclock.street.maths.day import LOCAL_CYCLES
from crimeclock.street.maths.part import Part, Point


def draw_effects(part: Part, log_scales: FloatArray, rng: np.random.Generator) -> FloatArray:
    return rng.normal(0, np.sqrt(part.variances(log_scales)))


def add_noise(
    part: Part, log_scales: FloatArray, effects: FloatArray, rng: np.random.Generator
) -> Point:
    predictor, noisy = part.predictor(effects), part.variances.terms
    predictor[len(predictor) - noisy :] += rng.normal(0, np.exp(log_scales[-1]), noisy)
    return Point(log_scales, effects, predictor, part.likelihood(predictor)[1])


def correlation(
    scales: Mapping[str, FloatArray], side: float, km: FloatArray, angle: FloatArray
) -> FloatArray:
    """[draws, ...] of the fields and noises together, at km and radians of the clock apart.

    The fields are taken as the Matern fields that their cosines approach, away from any edge.
    """
    km, angle = np.broadcast_arrays(km, angle)
    draws = {name: x.reshape(-1, *[1] * km.ndim) for name, x in scales.items()}
    cycles = np.arange(1, LOCAL_CYCLES + 1)
    in_time = np.average(np.cos(angle[..., None] * cycles), axis=-1, weights=cycles**-2.0)
    covariance = variance = np.zeros(())
    for field, noise, factor in (
        ("place", "noise_sd", 1),
        ("interaction", "interaction_noise_sd", in_time),
    ):
        if noise not in draws:  # a fit of whole days has no rhythm
            continue
        smooth, rough = draws[f"{field}_sd"] ** 2, draws[noise] ** 2
        apart = np.maximum(np.sqrt(8) * km / draws[f"{field}_range"], 1e-12)
        covariance = covariance + (smooth * apart * k1(apart) + rough * (km < side / 2)) * factor
        variance = variance + smooth + rough
    return covariance / variance
