"""What burntrack raises and warns about."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and, where it can, what to write instead."""


class EarthDataWarning(UserWarning):
    """A time lies outside the Earth orientation table."""


class StandInNumberWarning(UserWarning):
    """An exported element set has a made-up catalog number."""
