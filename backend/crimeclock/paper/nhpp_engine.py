"""The plan of work for the NHPP."""

from dataclasses import dataclass
from typing import ClassVar

from crimeclock.arrays import FloatArray
from crimeclock.paper.setting import Setting
from crimeclock.sampling.engine import CHAINS, Stage, WarmUp
from crimeclock.sampling.messages import Message
from crimeclock.surface import Surface


def nhpp_task(setting: Setting, step: str, **more: object) -> Message:
    landmarks = {"offsets": setting.offsets, "rho": setting.rho}
    return {"step": f"nhpp.{step}", **setting.message(), **landmarks, **more}


@dataclass(frozen=True)
class NhppEngine:
    setting: Setting
    notes: ClassVar[tuple[str, ...]] = ()
    surface_draws: ClassVar[int] = 400
    warm_up_stages: ClassVar[int] = 1

    @property
    def cost(self) -> tuple[float, float]:
        stage = 0.3 + self.setting.offsets.size / 2e4
        return stage, stage

    def warm_up(self) -> WarmUp:
        return (yield Stage("Warming up", [nhpp_task(self.setting, "warm_up")] * CHAINS))

    def round_task(self, state: Message, keep: int) -> Message:
        return nhpp_task(self.setting, "round", state=state, keep=keep)

    def surface(self, kept: dict[str, FloatArray]) -> Surface:
        return self.setting.surface(kept)

    def constants(self) -> dict[str, float]:
        return self.setting.constants()
