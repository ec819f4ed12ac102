"""Look for faults. The status, the readiness probe and the metrics all report what is found here."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

from sqlalchemy import Connection

from burntrack.astro.time import to_calendar
from burntrack.reference.table_ends import TableEnds, table_ends
from burntrack.store.status import Status, failing_follow_ups, read_status
from burntrack_web.faults import Fault, fault
from burntrack_web.service import Service

ORIENTATION_NOTICE = timedelta(days=30)
"""Predictions reach into the coming weeks, and an operator needs time to renew the table."""


@dataclass(frozen=True)
class Checkup:
    status: Status
    faults: list[Fault]
    """The gravest first."""
    refusing_writes: Fault | None
    broker_reachable: bool | None


def check_up(service: Service, db: Connection, quote_errors: bool = True) -> Checkup:
    """An error's text may name objects, so it is not for those without a key."""
    code, status = service.database.fault(), read_status(db)
    reachable = service.broker_reachable() if service.broker_reachable else None
    of_database = fault(code) if code else None
    faults = [of_database] if of_database else []
    if reachable is False:
        faults.append(fault("broker_unreachable"))
    refusing_writes = of_database if code in ("database_read_only", "database_full") else None
    if refusing_writes:
        # Workers can then neither sign on nor record an error, so what is stored of them would mislead.
        status = replace(status, stalled_by=refusing_writes.detail)
    else:
        faults += _of_workers(status, quote_errors)
    if not faults and (status.without_progress_s or 0.0) > service.config.stall_after_s:
        faults.append(fault("no_progress", minutes=(status.without_progress_s or 0.0) / 60.0))
    # Without a worker nothing is tried; and a standby, which has none, cannot read the attempts.
    if status.worker_processes and (failing := failing_follow_ups(db)):
        faults.append(fault("follow_up_failing", task=" and ".join(failing), times=min(failing.values())))
    faults += stale_tables(table_ends(), _latest_day(status))
    return Checkup(status, faults, refusing_writes, reachable)


def stale_tables(ends: TableEnds, today: date) -> Iterator[Fault]:
    if (day := ends.earth_orientation) - today < ORIENTATION_NOTICE:
        yield fault("earth_orientation_stale", ends="ended" if day < today else "ends", day=day)
    if ends.leap_seconds and today > ends.leap_seconds:
        yield fault("leap_seconds_stale", day=ends.leap_seconds)


def _of_workers(status: Status, quote_errors: bool) -> Iterator[Fault]:
    if not status.worker_processes:
        yield fault("no_worker")
    if status.stalled_by is not None:
        yield fault("stalled", error=status.stalled_by if quote_errors else "an error that /v1/status quotes")


def _latest_day(status: Status) -> date:
    """Today, unless there are tracks from the future, as simulated ones may be."""
    today = datetime.now(UTC).date()
    return today if status.latest_track is None else max(today, to_calendar(status.latest_track)[0])
