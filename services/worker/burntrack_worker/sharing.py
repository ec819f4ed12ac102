"""Send batches of work to other processes as Celery tasks, without ever depending on them.

The owner of the work sends its batches, and then goes through them itself. Two advisory locks for each batch keep it
from running twice. The owner holds `WANTED` while the batch is on offer, and a helper holds `RUNNING` until its result
is stored. The owner waits only for a batch that is running, never for one in the queue, so a full pool cannot deadlock.
It runs any batch that has no result, be it unstarted, lost with the broker, or left by a helper that failed or died.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, Protocol
from uuid import UUID, uuid4

from sqlalchemy import select

from burntrack.codec import decode, encode
from burntrack.store import locks
from burntrack.store.locks import BatchLock, Lock
from burntrack.store.status import WORKER_PROCESSES
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.session import Session
from burntrack_worker.shared_work import SHARED, Answer, Context

IDLE_PROCESSES = WORKER_PROCESSES - locks.holders(Lock.BUSY)

# Several batches each, so that processes finish together; none so long that a crash loses much.
_BATCHES_PER_PROCESS = 8
_LARGEST_BATCH = 32
# Each takes a lock, and the server's table of locks is finite.
_MOST_BATCHES = 1000
_LOOK_INTERVAL_S = 0.1


class Work(Protocol):
    """The tasks or jobs of one call."""

    items: Sequence[Any]
    is_task: bool

    def run_here(self, index: int) -> None: ...

    def take(self, index: int, answer: Answer) -> None: ...

    def prepare_to_share(self) -> Context: ...


def run_all(session: Session, work: Work) -> None:
    """Run the items in turn, until it pays to share the rest."""
    seconds, next_look = session.process.seconds_by_kind, 0.0
    for index, item in enumerate(work.items):
        kind, left, started = type(item), len(work.items) - index, time.monotonic()
        worthwhile = kind not in seconds or left * seconds[kind] >= session.config.least_shared_work_s
        if left > 1 and worthwhile and started >= next_look:
            next_look = started + _LOOK_INTERVAL_S
            idle, processes = session.db.execute(select(IDLE_PROCESSES, WORKER_PROCESSES)).one()
            # A coordinator's helpers may still be leaving its last batches, so it does not ask that they be idle.
            if idle > 0 or (processes > 1 and session.coordinates and work.is_task):
                return _share(session, work, range(index, len(work.items)), processes)
        _run_timed(session, work, index)
    return None


def run_if_wanted(session: Session, task_id: str, run: Callable[[], list[Answer]]) -> bool:
    """The helper's side. False if the owner has taken the batch back or is gone, or another helper has it."""
    db, number = session.db, _lock_number(task_id)
    if not locks.try_batch_lock(db, BatchLock.RUNNING, number):
        return False
    if wanted := bool(db.scalar(select(locks.is_batch_locked(BatchLock.WANTED, number) & IS_OUR_RELEASE))):
        session.process.broker.store_result(task_id, encode(run()))
    locks.unlock_batches(db, BatchLock.RUNNING, [number])
    return wanted


def _share(session: Session, work: Work, indices: range, processes: int) -> None:
    first, *others = _batches(work, indices, processes)
    kept = first + [index for batch in others if type(work.items[batch[0]]) not in SHARED for index in batch]
    offered = {str(uuid4()): batch for batch in others if type(work.items[batch[0]]) in SHARED}
    context = work.prepare_to_share()
    locks.lock_batches(session.db, BatchLock.WANTED, map(_lock_number, offered))
    try:
        for task_id, batch in offered.items():
            _send(session, task_id, context, [work.items[index] for index in batch])
        for index in kept:
            _run_timed(session, work, index)
        while offered:
            task_id = _close_one_offer(session, list(offered))
            _finish(session, work, offered.pop(task_id), session.process.broker.take_result(task_id))
    finally:
        if offered and not session.db.invalidated:
            locks.unlock_batches(session.db, BatchLock.WANTED, map(_lock_number, offered))


def _batches(work: Work, indices: range, processes: int) -> Iterator[list[int]]:
    """Each of one kind."""
    size = min(len(indices) // (_BATCHES_PER_PROCESS * processes), _LARGEST_BATCH)
    size = max(size, len(indices) // _MOST_BATCHES + 1)
    for _, of_a_kind in groupby(indices, key=lambda index: type(work.items[index])):
        alike = list(of_a_kind)
        yield from (alike[first : first + size] for first in range(0, len(alike), size))


def _send(session: Session, task_id: str, context: Context, items: list[Any]) -> None:
    in_brief = f"{len(items)} x {type(items[0]).__name__}, day {context.day}"
    name = SHARED[type(items[0])]
    session.process.broker.send(name, encode(context), encode(items), task_id=task_id, argsrepr=in_brief)


def _close_one_offer(session: Session, task_ids: list[str]) -> str:
    """The first that no helper is running. If all are running, it waits for the first, which the watchdog bounds."""
    db = session.db
    session.process.stop_if_asked()
    task_id = next((each for each in task_ids if locks.try_batch_lock(db, BatchLock.RUNNING, _lock_number(each))), None)
    if task_id is None:
        locks.lock_batches(db, BatchLock.RUNNING, [_lock_number(task_id := task_ids[0])])
    for lock in (BatchLock.WANTED, BatchLock.RUNNING):
        locks.unlock_batches(db, lock, [_lock_number(task_id)])
    return task_id


def _finish(session: Session, work: Work, batch: list[int], result: bytes | None) -> None:
    if result is None:
        for index in batch:
            _run_timed(session, work, index)
    else:
        for index, answer in zip(batch, decode(result, list[Answer]), strict=True):
            work.take(index, answer)


def _run_timed(session: Session, work: Work, index: int) -> None:
    session.process.stop_if_asked()
    started = time.monotonic()
    work.run_here(index)
    seconds, kind, took = session.process.seconds_by_kind, type(work.items[index]), time.monotonic() - started
    seconds[kind] = 0.75 * seconds.get(kind, took) + 0.25 * took


def _lock_number(task_id: str) -> int:
    """Should two batches get the same, one may run twice, with the same result."""
    return UUID(task_id).int % 2**31
