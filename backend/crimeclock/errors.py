"""The one error that a user can mend."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, and is shown as it is."""
