"""What each model and baseline is called in front of a person, and its colour."""

from collections.abc import Iterator, Mapping

from crimeclock.models import MODELS

# With the models' own, told apart with any common colour blindness and on both backgrounds.
_BASELINES = {
    "kde": {"label": "Kernel density", "colour": "#9673c4"},
    "counts": {"label": "Past counts", "colour": "#8a8780"},
}


class _ByName(Mapping[str, str]):
    """One field of every record. It reads the registry each time, so it sees later models."""

    def __init__(self, field: str) -> None:
        self._field = field

    def __getitem__(self, name: str) -> str:
        return (_BASELINES.get(name) or vars(MODELS[name]))[self._field]

    def __iter__(self) -> Iterator[str]:
        return iter([*MODELS, *_BASELINES])

    def __len__(self) -> int:
        return len(MODELS) + len(_BASELINES)


MODEL_NAMES, MODEL_COLOURS = _ByName("label"), _ByName("colour")
