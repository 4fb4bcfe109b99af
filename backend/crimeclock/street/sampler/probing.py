"""Fits a Target's corrections, from its own gradient."""

from dataclasses import replace
from typing import Any

import numpy as np

from crimeclock.arrays import FloatArray, wide_dot
from crimeclock.sampling.chains import Checkpoint
from crimeclock.street.sampler.scales import PROBE
from crimeclock.street.sampler.target import Target

LOOSE = 0.25  # a precision of z below this is raised to ENOUGH
ENOUGH = 0.5  # not 1, since the posterior of sparse counts is flatter at its centre than elsewhere
_PROBE_STEPS, _LANCZOS_STEPS = 3, 36
_NUDGE = 0.1  # for differences of gradients in single precision


def climb(target: Target, position: FloatArray, steps: int, checkpoint: Checkpoint) -> FloatArray:
    """Towards the mode with the scales held, by Barzilai and Borwein's gradient steps."""
    position, length = position.astype(np.float32), 0.7
    height, slope, _ = target.quick(position)
    slope[target.of_scales] = 0
    for _ in range(steps):
        checkpoint()
        trial = position + length * slope
        new_height, new_slope, _ = target.quick(trial)
        if not new_height > height:
            length /= 4
            continue
        new_slope[target.of_scales] = 0
        bend = 1 - wide_dot(new_slope, slope) / wide_dot(slope, slope)
        position, height, slope, length = trial, new_height, new_slope, length / max(bend, 0.1)
    return position


def corrected(target: Target, checkpoint: Checkpoint) -> Target:
    return _with_drift(_loosened(target, checkpoint), checkpoint)


def _loosened(target: Target, checkpoint: Checkpoint) -> Target:
    """Stretches the few directions in which z is much wider than a standard normal.

    They are where a field trades off against the level or a covariate, through more modes than are
    linked. Lanczos's method finds them, starting from the effects that are not of a field.
    """
    frame, position = target.coordinates, np.zeros(target.size, np.float32)
    level, effects = target.quick.gradient(position), len(frame.pull)
    basis, products = np.zeros((2, min(_LANCZOS_STEPS, effects // 2), effects))
    direction = np.cos(np.arange(effects))  # any mix will do
    target.part.variances.of_fields(direction)[:] /= effects
    for unit, product in zip(basis, products, strict=True):
        checkpoint()
        for _ in range(2):  # once leaves it far from orthogonal, when little is left of it
            direction = direction - (basis @ direction) @ basis
        unit[:] = direction / np.linalg.norm(direction)
        position[target.of_effects] = _NUDGE * unit
        product[:] = (level - target.quick.gradient(position))[target.of_effects] / _NUDGE
        direction = product
    precisions, mixes = np.linalg.eigh(np.nan_to_num(basis @ products.T + products @ basis.T) / 2)
    wide = (precisions > 0) & (precisions < LOOSE)
    gain = np.sqrt(ENOUGH / np.maximum(precisions[wide], 1e-3)) - 1
    return _changed(target, loose=(mixes[:, wide] * np.sqrt(gain)).T @ basis)


def _with_drift(target: Target, checkpoint: Checkpoint) -> Target:
    """Fits the drift to the modes on either side of the centre, for each scale in turn."""
    scales, corrections = target.coordinates.scales, target.coordinates.corrections
    middle = climb(target, np.zeros(target.size), 4 * _PROBE_STEPS, checkpoint)
    # So few steps reach no mode, so each probe is compared with as many steps at the centre.
    start = corrections.stretch(climb(target, middle, _PROBE_STEPS, checkpoint)[target.of_effects])
    probes = PROBE * np.linalg.inv(scales.root).T
    terms, moves = [], []
    for probe in (*probes, *-probes):
        mode = climb(target, np.r_[probe, middle[len(probe) :]], _PROBE_STEPS, checkpoint)
        terms.append(scales(probe).terms)
        moves.append(corrections(mode[target.of_effects], terms[-1]).z - start)
    return _changed(target, drift=np.linalg.solve(terms, moves))


def _changed(target: Target, **changes: Any) -> Target:
    corrections = replace(target.coordinates.corrections, **changes)
    return Target(target.part, replace(target.coordinates, corrections=corrections))
