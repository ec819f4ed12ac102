"""One run over the days, from the last checkpoint before a change to the end of the catalog.

Each day goes through `advance_day`, as it does offline. Days are committed in batches, each with its checkpoint, so a
run that is killed loses a second or two of work.
"""

import logging
import time
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import func, select, update
from sqlalchemy.exc import SQLAlchemyError

from burntrack.cataloging.days import DayInputs, entry_day
from burntrack.cataloging.execution.step_cache import first_key, first_report
from burntrack.cataloging.pipeline import CatalogState, advance_day
from burntrack.cataloging.reports import Report
from burntrack.codec import decode, expanded
from burntrack.store import events
from burntrack.store.changes import take_turn
from burntrack.store.tables import FIRST_DAY, LAST_DAY, checkpoints, progress
from burntrack_worker import findings, reprocessing, thinning
from burntrack_worker.attempts import TrackFailedError
from burntrack_worker.day_batch import DayBatch, remember
from burntrack_worker.day_inputs import DayReader
from burntrack_worker.executor import StoredExecutor
from burntrack_worker.publishing import ALARMS, Publication
from burntrack_worker.session import Session
from burntrack_worker.shared_work import Context

# The first results of a run appear soon, and later ones come in fewer commits.
_LONGEST_INTERVALS = 4
# So many new tracks store some tens of megabytes, and take a tenth of a second to read again.
_LARGE_NIGHT_TRACKS = 500

log = logging.getLogger(__name__)


class Replay:
    def __init__(self, session: Session, first_day: int, settings_json: str) -> None:
        self._session, self._config = session, session.config
        first_day, self._reprocess_until = reprocessing.forget_if_asked(session, first_day)
        self._day, self._state = _checkpoint_before(session, first_day)
        self._reader = DayReader(session.db, self._day, session.process.tracks)
        self._executor = StoredExecutor(session, Context(settings_json, self._day))
        self._newest = thinning.newest_day(session)
        self._kept_days = thinning.worth_keeping(self._reader.days, self._newest, self._config.checkpoints_per_doubling)
        self._batch, self._is_large_day = DayBatch(self._day, self._day), False

    def run(self, patient_until: float) -> bool:
        """False if it broke off, because a new change made the rest of the run pointless."""
        committed_at, interval_s = time.monotonic(), self._config.commit_interval_s
        self._finish_reprocessing(self._day)
        for day in self._reader.days:
            self._session.process.stop_if_asked()
            try:
                self._compute_day(day)
            except TrackFailedError:
                self._commit()
                raise
            is_due = time.monotonic() - committed_at >= interval_s or self._ends_reprocessing(day)
            if is_due and day != self._reader.days[-1]:
                changed_from, committed_at = self._commit(), time.monotonic()
                interval_s = min(2.0 * interval_s, _LONGEST_INTERVALS * self._config.commit_interval_s)
                if changed_from is not None and (changed_from > day or committed_at < patient_until):
                    return False
        self._report_waiting_orbits()
        self._commit(to_the_end=True)
        self._session.db.execute(update(progress).values(resume_from=None))
        return True

    def _compute_day(self, day: int) -> None:
        if (found := self._reader.inputs(day, self._day)) is None:
            return
        (inputs, pending_keys), executor, batch = found, self._executor, self._batch
        is_recent = day > self._newest - self._config.remembered_days
        answered = self._reader.answered_tasks(day) if is_recent else None
        # Not for a night that was broken off, which would lose the particles of what was done.
        if len(pending_keys) >= _LARGE_NIGHT_TRACKS and is_recent and not (answered or batch.reports):
            thinning.make_room(self._session)
        executor.begin_day(day, inputs.tracks, answered)
        if inputs.orbits:
            executor.read_ahead([first_key(orbit, executor.settings.tracking) for orbit in inputs.orbits])
        self._state, report = self._advance(inputs)
        self._day, self._is_large_day = day, len(inputs.tracks) >= _LARGE_NIGHT_TRACKS
        batch.reports.append((day, report))
        batch.pending_keys += pending_keys
        batch.rests_on(day, executor.step_keys)
        named_now = self._state.belief_keys()
        if day in self._kept_days:
            batch.states[day] = self._state
            batch.belief_keys |= named_now
        executor.forget_unwritten_but(batch.belief_keys | named_now)
        batch.tasks.update((day, key) for key in executor.task_keys)

    def _advance(self, inputs: DayInputs) -> tuple[CatalogState, Report]:
        try:
            return advance_day(self._state, inputs, self._executor)
        except (TrackFailedError, SQLAlchemyError):
            raise
        except Exception as error:
            if self._fails(inputs, 0):
                raise
            raise TrackFailedError(self._first_to_fail(inputs)) from error

    def _first_to_fail(self, inputs: DayInputs) -> str:
        """For a failure outside any one track's step, bisect for the first track with which the day fails."""
        passing, failing = 0, len(inputs.tracks)
        while failing - passing > 1:
            middle = (passing + failing) // 2
            passing, failing = (passing, middle) if self._fails(inputs, middle) else (middle, failing)
        return inputs.tracks[passing].key

    def _fails(self, inputs: DayInputs, track_count: int) -> bool:
        try:
            advance_day(self._state, replace(inputs, tracks=inputs.tracks[:track_count]), self._executor)
        except SQLAlchemyError:
            raise
        except Exception:
            return True
        return False

    def _report_waiting_orbits(self) -> None:
        """Orbits that no day has taken in yet are in the catalog all the same."""
        known = self._state.object_ids()
        for orbit in (
            each for each in self._reader.orbits_entering(self._day, LAST_DAY) if each.object_id not in known
        ):
            day = entry_day(orbit)
            self._executor.begin_day(day, [], None)
            self._batch.reports.append((day, Report(objects={orbit.object_id: first_report(orbit, self._executor)})))
            self._batch.rests_on(day, self._executor.step_keys)

    def _commit(self, to_the_end: bool = False) -> int | None:
        """Publish the batch. Returns the earliest day that has changed since this run began."""
        self._executor.write()
        batch, self._batch = self._batch, DayBatch(self._day, self._day)
        batch.last_day = LAST_DAY if to_the_end else self._day
        if self._day > batch.after_day:
            batch.states[self._day] = self._state
        revision = findings.compare(self._session.db, batch)
        if self._reprocess_until is not None:
            revision.versions.update({topic: {} for topic in ALARMS})
        publication = Publication(revision, self._executor)
        tidy_at = func.coalesce(progress.c.tidy_at, func.now() + timedelta(seconds=self._config.tidy_interval_s))
        advanced = {"resume_from": self._day + 1, "advanced_at": func.clock_timestamp(), "stalled_by": None}
        advanced_by = self._session.process.id if self._is_large_day else None
        moved = update(progress).values(**advanced, advanced_by=advanced_by, tidy_at=tidy_at)
        with self._session.transaction() as db:
            revision.write(db)
            remember(db, batch)
            changed_from = take_turn(db)
            events.append(db, new_events := publication.write(db, self._config.lost_days))
            tidy_is_due = db.scalar(moved.returning(progress.c.tidy_at < func.now()))
        for event in new_events:
            ids = {"event": event.type, "track": event.track_key, "object_id": event.object_id}
            log.log(logging.DEBUG if event.type == "track.revised" else logging.INFO, "%s", event.summary, extra=ids)
        self._finish_reprocessing(batch.last_day)
        if tidy_is_due and not to_the_end:
            thinning.tidy(self._session)
        return changed_from

    def _ends_reprocessing(self, day: int) -> bool:
        return self._reprocess_until is not None and day >= self._reprocess_until

    def _finish_reprocessing(self, committed_day: int) -> None:
        if self._ends_reprocessing(committed_day):
            reprocessing.finish(self._session)
            self._reprocess_until = None


def _checkpoint_before(session: Session, first_day: int) -> tuple[int, CatalogState]:
    """Its day and its state. All passes over one night start from the same, so the process holds on to it."""
    db, cache = session.db, session.process.states
    day = db.scalar(select(func.max(checkpoints.c.day)).where(checkpoints.c.day < first_day))
    if day is None:
        return FIRST_DAY, CatalogState()
    digest = db.execute(select(func.sha256(checkpoints.c.state)).where(checkpoints.c.day == day)).scalar_one().hex()
    cache.use_for(digest)
    if (state := cache.get(digest)) is None:
        stored = expanded(db.execute(select(checkpoints.c.state).where(checkpoints.c.day == day)).scalar_one())
        cache.put(digest, state := decode(stored, CatalogState), len(stored))
    return day, state
