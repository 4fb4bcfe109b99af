"""Groups of options that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

Command: TypeAlias = Callable[..., None]


def gathered(name: str, group: type) -> Callable[[Command], Command]:
    """Show Typer the fields of a dataclass, as options, in place of the command's `name`."""
    fields = inspect.signature(group).parameters

    def decorate(command: Command) -> Command:
        shown = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for own in inspect.signature(command).parameters.values()
            for parameter in (fields.values() if own.name == name else [own])
        ]

        @wraps(command)
        def gather(**values: Any) -> None:
            together = group(**{field: values.pop(field) for field in fields})
            command(**{name: together}, **values)

        vars(gather)["__signature__"] = inspect.Signature(shown)
        gather.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
        return gather

    return decorate
