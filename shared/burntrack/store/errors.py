"""Why the store refuses a request."""

from typing import Literal

import psycopg
from sqlalchemy import exc

from burntrack.errors import InputError

DatabaseFault = Literal["database_unavailable", "database_frozen", "database_read_only", "database_full"]


class NotFoundError(InputError):
    """Nothing has that id."""


class ConflictError(InputError):
    """The request is well formed, but the catalog is in no state for it."""


class ForbiddenError(InputError):
    """The key may not do that."""


class NotReadyError(Exception):
    """The answer is still being computed."""


def database_fault(error: BaseException) -> DatabaseFault | None:
    """What an error of SQLAlchemy's or psycopg's says of the server. None if the statement is to blame."""
    match cause := getattr(error, "orig", error):
        case psycopg.errors.ReadOnlySqlTransaction():
            return "database_read_only"
        case psycopg.errors.DiskFull():
            return "database_full"
        case psycopg.errors.ConnectionTimeout():
            return "database_frozen"
        case psycopg.OperationalError() | psycopg.InterfaceError() | exc.TimeoutError():
            # An error while connecting has no SQLSTATE.
            return "database_full" if "No space left on device" in str(cause) else "database_unavailable"
    return None
