"""The registry of models. Everything else asks a model's record, and none tests its name."""

from crimeclock.errors import InputError
from crimeclock.models.paper import NHPP, NONSEPARABLE, SEPARABLE
from crimeclock.models.record import Model
from crimeclock.models.street import STREET

__all__ = ["MODELS", "Model", "model_named", "recommended_model", "register", "register_installed"]

MODELS: dict[str, Model] = {model.name: model for model in (NHPP, SEPARABLE, NONSEPARABLE, STREET)}


def register(model: Model) -> None:
    """Add a model to this process. Workers know only those that are installed."""
    if MODELS.setdefault(model.name, model) is not model:
        raise ValueError(f"There is already a model named {model.name!r}")


def register_installed() -> None:
    """Add the records that other packages offer as `crimeclock.models` entry points."""
    from importlib.metadata import entry_points  # slow, and seldom needed

    for entry in entry_points(group=__name__):
        register(entry.load())


def recommended_model() -> Model:
    return next(model for model in MODELS.values() if model.recommended)


def model_named(name: str) -> Model:
    if name not in MODELS:
        register_installed()
    if name not in MODELS:
        raise InputError(
            f"The setting 'model' is {name!r}: it should be one of {', '.join(MODELS)}."
        )
    return MODELS[name]
