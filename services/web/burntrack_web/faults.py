"""What can be wrong with the system, in an operator's words."""

from typing import Literal, get_args

from burntrack.formats.documents.base import Document
from burntrack.reference.iers import LEAP_SECOND_VARIABLE, ORIENTATION_VARIABLE
from burntrack.store.errors import DatabaseFault

WarningCode = Literal["follow_up_failing", "earth_orientation_stale", "leap_seconds_stale"]
FaultCode = Literal[
    DatabaseFault, "schema_outdated", "broker_unreachable", "no_worker", "stalled", "no_progress", WarningCode
]

_RENEW = "upgrade astropy-iers-data or set {} to a newer {}, and restart every service"
_DETAIL_AND_ADVICE: dict[FaultCode, tuple[str, str]] = {
    "database_unavailable": ("the database is unavailable", "start it, or read its log"),
    "database_frozen": ("the database is frozen or cut off, and does not answer", "check its host, disk and network"),
    "database_read_only": (
        "the database is read-only",
        "connect to the primary server, or turn default_transaction_read_only off",
    ),
    "database_full": ("the disk of the database is full", "free some space, or enlarge the disk"),
    "schema_outdated": ("the database does not have this release's schema", "run `burntrack migrate`"),
    "broker_unreachable": ("the broker is unreachable", "start it; tracks are stored meanwhile, and wait"),
    "no_worker": ("no worker is running", "start one, or read its log; tracks are stored meanwhile, and wait"),
    "stalled": ("the catalog is stalled by {error}", "read the worker's log"),
    "no_progress": (
        "work waits, and none has been finished for {minutes:.0f} min",
        "read the worker's log, and restart the workers if they do nothing",
    ),
    "follow_up_failing": (
        "the background task {task} has failed {times} times in a row, and is tried ever more seldom",
        "read the worker's log",
    ),
    "earth_orientation_stale": (
        "the table of Earth orientation {ends} on {day}; beyond it telescopes are misplaced, by up to 0.4 km",
        _RENEW.format(ORIENTATION_VARIABLE, "finals2000A.all"),
    ),
    "leap_seconds_stale": (
        "the table of leap seconds expired on {day}; a leap second that it lacks would shift later tracks by 3 km",
        _RENEW.format(LEAP_SECOND_VARIABLE, "Leap_Second.dat"),
    ),
}


class Fault(Document):
    code: FaultCode
    stops_work: bool
    """New tracks are not computed while it lasts. Otherwise it is a warning."""
    detail: str
    advice: str


class FaultError(Exception):
    """A fault keeps a request from being served."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.detail)
        self.fault = fault


def fault(code: FaultCode, **facts: object) -> Fault:
    """`facts` fill the gaps in its detail."""
    detail, advice = _DETAIL_AND_ADVICE[code]
    return Fault(code=code, stops_work=code not in get_args(WarningCode), detail=detail.format(**facts), advice=advice)
