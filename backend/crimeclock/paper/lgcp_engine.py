"""The plan of work for the separable and nonseparable models."""

from dataclasses import asdict
from hashlib import sha256

import numpy as np

from crimeclock.arrays import FloatArray
from crimeclock.models.covariance import Covariance
from crimeclock.paper.nhpp_engine import nhpp_task
from crimeclock.paper.setting import Setting
from crimeclock.sampling.engine import CHAINS, Stage, WarmUp
from crimeclock.sampling.messages import Message, pack
from crimeclock.surface import Surface

_TUNING = (35, 65)  # iterations; the stand-in is refitted between them
_POOR_MIXING = 0.4  # share of theta's moves accepted, below which warm-up takes longer
_MOVES_AN_ENTRY = 16  # accepted moves for each entry of theta's covariance, likewise
_LONGER_TUNING = (100, 150)


class LgcpEngine:
    notes: tuple[str, ...] = ()

    def __init__(self, setting: Setting, covariance: Covariance) -> None:
        self._setting, self._covariance = setting, covariance
        self._guess: Message = {}
        self._proposal: Message = {}
        cells, slots = setting.problem.counts.shape
        self._size = cells / 240 * slots / 48
        self.surface_draws = 400 if self._size < 2.5 else 200
        self.warm_up_stages = 3 + bool(setting.tilted) + 2 * (not covariance.separable)

    @property
    def _iteration_seconds(self) -> float:
        if self._covariance.separable:
            return 8e-4 + 3e-3 * self._size**1.9
        return 2e-3 + 1.7e-2 * self._size**2.3

    @property
    def _round_iterations(self) -> int:
        """From the problem's size, never from a clock: the same seed must give the same draws."""
        return int(np.clip(10 / self._iteration_seconds, 40, 100))

    @property
    def cost(self) -> tuple[float, float]:
        warm_up, draws = (700, 1600) if self._covariance.separable else (1100, 2400)
        return warm_up * self._iteration_seconds, draws * self._iteration_seconds

    def warm_up(self) -> WarmUp:
        if self._setting.tilted:
            task = nhpp_task(self._setting, "estimate_rho")
            tilts = yield Stage("Fitting the landmarks", [task] * CHAINS)
            self._setting = self._setting.with_rho(np.mean([one["rho"] for one in tilts], axis=0))

        (pilot,) = yield Stage("Taking a first look", [self._task("first_look")])
        self._guess, preview = pilot["guess"], self.surface(pilot["kept"])
        if not self._covariance.separable:
            (pilot,) = yield Stage("Warming up", [self._task("add_gamma")], preview)
            self._guess = pilot["guess"]

        self._proposal = {"centre": self._guess["moments"]["position"], "root": self._guess["root"]}
        chains: list[Message] = []
        for number, iterations in enumerate(_TUNING + _LONGER_TUNING):
            if number >= len(_TUNING) and _seen_enough(chains):
                break
            self._refit_stand_in(chains)
            tasks = [self._task("tune", state=s, iterations=iterations) for s in _states(chains)]
            chains = yield Stage("Warming up", tasks, preview)
            self._refit_proposal(chains)
        return _states(chains)

    def _refit_stand_in(self, chains: list[Message]) -> None:
        if chains:
            self._guess["moments"] = {
                name: np.mean([chain["moments"][name] for chain in chains], axis=0)
                for name in self._guess["moments"]
            }

    def _refit_proposal(self, chains: list[Message]) -> None:
        """Centre on the draws: for drug offences the stand-in's own mode is well off."""
        draws = np.concatenate([chain["positions"] for chain in chains])
        # Few of the draws are independent, so their covariance leans on the one before.
        before = self._proposal["root"] @ self._proposal["root"].T
        self._proposal = {
            "centre": draws.mean(axis=0),
            "root": np.linalg.cholesky(0.7 * np.cov(draws.T) + 0.3 * before),
            # Where fresh draws fail, a random walk still gets about.
            "independent_share": float(np.clip(1.7 * _moved_share(chains), 0.5, 0.9)),
        }

    def _task(self, step: str, **more: object) -> Message:
        model = self._setting.message() | {"covariance": asdict(self._covariance)}
        shared = {"model": model, "guess": self._guess}
        header = {"step": f"lgcp.{step}", "fingerprint": sha256(pack(shared)).hexdigest()}
        return {**header, **shared, "proposal": self._proposal, **more}

    def round_task(self, state: Message, keep: int) -> Message:
        return self._task("round", state=state, keep=keep, iterations=self._round_iterations)

    def surface(self, kept: dict[str, FloatArray]) -> Surface:
        return self._setting.surface(kept)

    def constants(self) -> dict[str, float]:
        return self._setting.constants()


def _states(chains: list[Message]) -> list[Message]:
    """Where the chains left off, with one step size for all. At first, nowhere."""
    if not chains:
        return [{}] * CHAINS
    step = float(np.exp(np.log([chain["state"]["step"] for chain in chains]).mean()))
    return [chain["state"] | {"step": step} for chain in chains]


def _moved_share(chains: list[Message]) -> float:
    return float(np.mean([np.diff(chain["positions"][:, 0]) != 0 for chain in chains]))


def _seen_enough(chains: list[Message]) -> bool:
    """A proposal fitted to few moves is too narrow in some direction, and chains stick there."""
    draws, size = np.concatenate([chain["positions"] for chain in chains]).shape
    needed = _MOVES_AN_ENTRY * size * (size + 1) / 2
    return _moved_share(chains) > max(_POOR_MIXING, needed / draws)
