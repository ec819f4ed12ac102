"""What the command raises besides InputError."""


class CommandError(RuntimeError):
    """The input was fine but the work could not be done. The message is all that the user sees."""
