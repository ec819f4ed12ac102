"""The catalog's figures for Prometheus. They are read from the database, so workers need no port of their own."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection, func, select

from burntrack.reference.table_ends import table_ends
from burntrack.store.status import Status
from burntrack.store.tables import maneuvers, objects, tracks
from burntrack_web.checkup import check_up
from burntrack_web.faults import Fault, FaultCode
from burntrack_web.service import Service

_LATENCY_WINDOW = timedelta(minutes=15)
_QUANTILES = (0.5, 0.95, 1.0)


class CatalogCollector(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        with self._service.reading() as db:
            found, counted = check_up(self._service, db), (_latency(db), _maneuvers(db), _objects(db))
        return iter([*_of_status(found.status), _faults(found.faults), *_table_ends(), *counted])


def _faults(faults: list[Fault]) -> Metric:
    metric = GaugeMetricFamily("burntrack_fault", "1 while the status lists this fault.", labels=["code"])
    for code in get_args(FaultCode):
        metric.add_metric([code], any(each.code == code for each in faults))
    return metric


def _table_ends() -> Iterator[Metric]:
    for table, day in vars(table_ends()).items():
        if day is not None:
            unix_time_s = datetime.combine(day, time(), UTC).timestamp()
            meaning = f"When the table of {table.replace('_', ' ')} ends."
            yield GaugeMetricFamily(f"burntrack_{table}_end_timestamp_seconds", meaning, unix_time_s)


def _of_status(status: Status) -> Iterator[Metric]:
    gauges: list[tuple[str, str, float]] = [
        ("pending_tracks", "Tracks that wait for their first verdict.", status.pending_tracks),
        ("oldest_pending_seconds", "How long the oldest of them has waited.", status.oldest_pending_s or 0.0),
        ("without_progress_seconds", "How long work has waited with none finished.", status.without_progress_s or 0.0),
        ("failed_tracks", "Tracks that were set aside.", status.failed_tracks),
        ("doubtful_tracks", "Tracks whose object is not yet certain.", status.doubtful_tracks),
        ("uncorrelated_tracks", "Tracks of no catalogued object.", status.uncorrelated_tracks),
        ("idle", "1 if nothing remains to be computed.", status.idle),
        ("stalled", "1 if an error stops all progress.", status.stalled_by is not None),
        ("worker_processes", "Worker processes that are alive.", status.worker_processes),
    ]
    for name, meaning, value in gauges:
        yield GaugeMetricFamily(f"burntrack_{name}", meaning, float(value))
    yield CounterMetricFamily("burntrack_failed_attempts", "Failures and crashes on tracks.", status.failed_attempts)


def _latency(db: Connection) -> Metric:
    meaning = "From accepting a track to its first verdict, over the last 15 minutes."
    # Without a count and a sum, which would have to run from the start and not over the window.
    metric = Metric("burntrack_track_latency_seconds", meaning, "summary")
    seconds = func.date_part("epoch", tracks.c.judged_at - tracks.c.received_at)
    quantiles = select(*(func.percentile_cont(each).within_group(seconds) for each in _QUANTILES))
    values = db.execute(quantiles.where(tracks.c.judged_at > func.now() - _LATENCY_WINDOW)).one()
    for quantile, value in zip(_QUANTILES, values, strict=True):
        metric.add_sample(metric.name, {"quantile": str(quantile)}, float("nan") if value is None else value)
    return metric


def _maneuvers(db: Connection) -> Metric:
    metric = GaugeMetricFamily("burntrack_maneuvers", "Maneuvers in the catalog.", labels=["status"])
    counts: dict[str, int] = dict(
        db.execute(select(maneuvers.c.status, func.count()).group_by(maneuvers.c.status)).all()
    )
    for status in ("suspected", "confirmed", "retracted"):
        metric.add_metric([status], counts.get(status, 0))
    return metric


def _objects(db: Connection) -> Metric:
    count = db.execute(select(func.count()).where(objects.c.belief_key.is_not(None))).scalar_one()
    return GaugeMetricFamily("burntrack_objects", "Objects with an orbit.", count)
