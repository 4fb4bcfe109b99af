"""The one error that a user can mend."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy.

    Advice that names an option or a command is `terminal`. A page shows `message` alone.
    """

    def __init__(self, message: str = "", *, terminal: str = "") -> None:
        super().__init__(f"{message} {terminal}".strip())
        self.message = message
