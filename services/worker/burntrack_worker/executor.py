"""The pipeline's `Executor` in a worker: a step cache in PostgreSQL, and Celery for its tasks and jobs."""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from sqlalchemy import func, update

from burntrack.cataloging.assignment.clusters import belief_keys_of
from burntrack.cataloging.assignment.group import Group, GroupResult
from burntrack.cataloging.execution.executor import Task
from burntrack.cataloging.gating.reduced_tracks import Reduction
from burntrack.codec import encode, fingerprint
from burntrack.estimation.jobs import Job, Result
from burntrack.settings.cataloging import Settings
from burntrack.store.tables import progress
from burntrack_worker import attempts, sharing
from burntrack_worker.memory import StoredMemory
from burntrack_worker.session import Session
from burntrack_worker.shared_work import Answer, Context, decode_result, needs_executor

# A long day tells of its progress this often, as a share of the time after which none is a fault.
_SHARE_OF_STALL = 0.05

_parse_settings = lru_cache(maxsize=2)(Settings.model_validate_json)


class StoredExecutor(StoredMemory):
    def __init__(self, session: Session, context: Context) -> None:
        super().__init__(session, context.day)
        self.settings = _parse_settings(context.settings_json)
        self._context, self._rules = context, fingerprint(context.settings_json)
        self._told_at = time.monotonic()

    def working_on(self, track_key: str) -> AbstractContextManager[None]:
        return attempts.working_on(self.session, track_key)

    def run_tasks(self, tasks: Sequence[Task[Result]], /) -> list[Result]:
        keys = [fingerprint(self._rules, type(task).__name__, task.key) for task in tasks]
        by_key = dict(zip(keys, tasks, strict=True))
        results = self.recall(by_key)
        new = {key: task for key, task in by_key.items() if key not in results}
        sharing.run_all(self.session, _Tasks(self, list(new.values()), list(new), results))
        return [results[key] for key in keys]

    def run_jobs(self, jobs: Sequence[Job[Result]], /) -> list[Result]:
        work = _Jobs(self, jobs)
        sharing.run_all(self.session, work)
        return [work.results[index] for index in range(len(jobs))]

    def run_task(self, task: Task[Result]) -> tuple[Result, Answer]:
        outer, self.step_keys, earlier = self.step_keys, set(), set(self._unwritten_beliefs)
        try:
            result = task.run(self)
            if isinstance(result, GroupResult):
                self.forget_unwritten_but(earlier | belief_keys_of(result.clusters))
            return result, Answer(encode(result), tuple(sorted(self.step_keys)))
        finally:
            self.step_keys = outer

    def read_for(self, tasks: Sequence[Task[Any]]) -> None:
        """The tracks, and the steps of open disputes, that these tasks would ask for one by one."""
        groups = [each for each in tasks if isinstance(each, Group)]
        still_open = [each for group in groups for cluster in group.clusters for each in cluster.leader.associations()]
        self.read_steps(each.step_key for each in still_open)
        self.read_tracks(track.key for group in groups for track in group.gated_tracks)
        self.read_tracks(key for each in tasks if isinstance(each, Reduction) for key in each.track_keys)

    def tell_progress(self) -> None:
        """Within a long day, which would otherwise pass for a stall until it is published.

        Work that is not stored counts only on the first attempt: a crash that recurs would do it again and again.
        """
        session, now = self.session, time.monotonic()
        is_due = now - self._told_at > _SHARE_OF_STALL * session.config.stall_after_s
        if is_due and (self._remembered is not None or not session.wary) and session.coordinates:
            session.db.execute(update(progress).values(advanced_at=func.clock_timestamp()))
            self._told_at = now

    def context(self) -> Context:
        return replace(self._context, day=self._day, track_key=self.session.track_in_work, wary=self.session.wary)


def run_batch(session: Session, context: Context, batch: Sequence[Any]) -> list[Answer]:
    """Run items of one kind for another process."""
    session.wary = context.wary
    with attempts.working_on(session, context.track_key) if context.track_key else nullcontext():
        if not needs_executor(type(batch[0])):
            return [Answer(encode(job.run())) for job in batch]
        executor = StoredExecutor(session, context)
        executor.read_for(batch)
        answers = [executor.run_task(task)[1] for task in batch]
        executor.write()
        return answers


@dataclass
class _Tasks:
    executor: StoredExecutor
    items: Sequence[Any]
    keys: Sequence[str]
    results: dict[str, Any]
    is_task = True

    def run_here(self, index: int) -> None:
        self._note(index, *self.executor.run_task(self.items[index]))

    def take(self, index: int, answer: Answer) -> None:
        self._note(index, decode_result(self.items[index], answer.result), answer)

    def _note(self, index: int, result: object, answer: Answer) -> None:
        self.results[self.keys[index]] = result
        self.executor.note(self.keys[index], result, answer)
        self.executor.tell_progress()

    def prepare_to_share(self) -> Context:
        self.executor.write()
        return self.executor.context()


@dataclass
class _Jobs:
    executor: StoredExecutor
    items: Sequence[Any]
    results: dict[int, Any] = field(default_factory=dict)
    is_task = False

    def run_here(self, index: int) -> None:
        self.results[index] = self.items[index].run()

    def take(self, index: int, answer: Answer) -> None:
        self.results[index] = decode_result(self.items[index], answer.result)

    def prepare_to_share(self) -> Context:
        return self.executor.context()
