"""Why the store refuses a request."""

from burntrack.errors import InputError


class NotFoundError(InputError):
    """Nothing has that id."""


class ConflictError(InputError):
    """The request is well formed, but the catalog is in no state for it."""


class ForbiddenError(InputError):
    """The key may not do that."""


class NotReadyError(Exception):
    """The answer is still being computed."""
