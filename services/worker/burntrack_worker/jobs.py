"""Share work with other processes, through rows in the `jobs` table.

A job is claimed by locking its row, so that of a killed process is free at once. Whoever offers jobs also runs them,
and so never depends on there being anybody else.
"""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from sqlalchemy import delete, insert, select, update
from sqlalchemy.exc import SQLAlchemyError

from burntrack.codec import decode, encode
from burntrack.store import locks
from burntrack.store.locks import Lock
from burntrack.store.status import WORKER_PROCESSES
from burntrack.store.tables import jobs
from burntrack_worker.adoption import IS_OUR_RELEASE
from burntrack_worker.kinds import Packed, kind_of, pack
from burntrack_worker.session import Session

IDLE_PROCESSES = WORKER_PROCESSES - locks.holders(Lock.BUSY)

# Several batches each, so that processes finish together; none so long that a crash loses much.
_BATCHES_PER_PROCESS = 8
_LARGEST_BATCH = 32
_LOOK_INTERVAL_S = 0.1
_POLL_INTERVAL_S = 0.004

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Context:
    """What a process must know to run another's work."""

    settings_json: str
    day: int
    track_key: str | None = None
    wary: bool = False


@dataclass(frozen=True)
class Request:
    context: Context
    is_task: bool
    batch: tuple[Packed, ...]


@dataclass(frozen=True)
class Answer:
    """One task's or job's result, with the keys of the steps that it rests on."""

    result: bytes
    step_keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reply:
    answers: tuple[Answer, ...] | None
    """None if it failed. Its owner then runs it, and so meets the exception itself."""


Serve = Callable[[Session, Request], Sequence[Answer]]


class Work(Protocol):
    """The tasks or jobs of one call."""

    items: Sequence[Any]
    is_task: bool

    def run_here(self, index: int) -> None: ...

    def take(self, index: int, answer: Answer) -> None: ...

    def prepare_to_share(self) -> Context: ...


def run_all(session: Session, work: Work, serve: Serve) -> None:
    """Run the items in turn, until it pays to share the rest with a process that is idle."""
    seconds, next_look = session.process.seconds_by_kind, 0.0
    for index, item in enumerate(work.items):
        kind, left, started = kind_of(item), len(work.items) - index, time.monotonic()
        worthwhile = kind not in seconds or left * seconds[kind] >= session.config.least_shared_work_s
        if left > 1 and worthwhile and started >= next_look:
            next_look = started + _LOOK_INTERVAL_S
            idle, processes = session.db.execute(select(IDLE_PROCESSES, WORKER_PROCESSES)).one()
            if idle > 0:
                return _share(session, work, serve, range(index, len(work.items)), idle, processes)
        _run_timed(session, work, index)
    return None


def help_out(session: Session, serve: Serve, tasks_too: bool = True) -> bool:
    """Run one job of another process. False if there was none."""
    with session.process.engine.begin() as claim:
        free = select(jobs.c.id, jobs.c.request).where(jobs.c.reply.is_(None), select(IS_OUR_RELEASE).scalar_subquery())
        free = free if tasks_too else free.where(~jobs.c.is_task)
        # Jobs before tasks: a task is waiting for them.
        row = claim.execute(free.order_by(jobs.c.is_task, jobs.c.id).limit(1).with_for_update(skip_locked=True)).first()
        if row is None:
            return False
        try:
            reply = Reply(tuple(serve(session, decode(row.request, Request))))
        except SQLAlchemyError:
            raise
        except Exception:
            log.warning("a job failed, and goes back to its owner", exc_info=True)
            reply = Reply(None)
        claim.execute(update(jobs).where(jobs.c.id == row.id).values(reply=encode(reply)))
    return True


def clear(session: Session) -> None:
    """Drop the jobs of an owner that failed or died. An owner that lives on notices, and runs them itself."""
    session.db.execute(delete(jobs).where(jobs.c.id.in_(select(jobs.c.id).with_for_update(skip_locked=True))))


def _share(session: Session, work: Work, serve: Serve, indices: range, idle: int, processes: int) -> None:
    size = min(max(len(indices) // (_BATCHES_PER_PROCESS * processes), 1), _LARGEST_BATCH)
    batches = [indices[first : first + size] for first in range(0, len(indices), size)]
    context = work.prepare_to_share()
    requests = [Request(context, work.is_task, tuple(pack(work.items[i]) for i in batch)) for batch in batches[1:]]
    rows = [{"is_task": work.is_task, "request": encode(request)} for request in requests]
    job_ids = session.db.scalars(insert(jobs).returning(jobs.c.id, sort_by_parameter_order=True), rows).all()
    offered = dict(zip(job_ids, batches[1:], strict=True))
    session.process.broker.wake(min(idle, len(offered)))
    for index in batches[0]:
        _run_timed(session, work, index)
    while offered:
        if not (_collect(session, work, offered) or _take_back_one(session, work, offered)):
            _wait(session, serve)


def _take_back_one(session: Session, work: Work, offered: dict[int, range]) -> bool:
    free = select(jobs.c.id).where(jobs.c.id.in_(offered), jobs.c.reply.is_(None)).order_by(jobs.c.id).limit(1)
    taken = delete(jobs).where(jobs.c.id == free.with_for_update(skip_locked=True).scalar_subquery())
    job_id = session.db.scalar(taken.returning(jobs.c.id))
    for index in offered.pop(job_id) if job_id is not None else ():
        _run_timed(session, work, index)
    return job_id is not None


def _collect(session: Session, work: Work, offered: dict[int, range]) -> bool:
    mine = jobs.c.id.in_(offered)
    replies = dict(session.db.execute(select(jobs.c.id, jobs.c.reply).where(mine)).all())
    ended = [job_id for job_id in offered if job_id not in replies or replies[job_id] is not None]
    if ended:
        session.db.execute(delete(jobs).where(jobs.c.id.in_(ended)))
    for job_id in ended:
        answers = decode(replies[job_id], Reply).answers if job_id in replies else None
        for position, index in enumerate(offered.pop(job_id)):
            if answers is None:
                work.run_here(index)
            else:
                work.take(index, answers[position])
    return bool(ended)


def _wait(session: Session, serve: Serve) -> None:
    """Only plain jobs are run meanwhile. They never wait in their turn, so no two processes wait for each other."""
    session.process.stop_if_asked()
    if not help_out(session, serve, tasks_too=False):
        with session.at_rest():
            time.sleep(_POLL_INTERVAL_S)


def _run_timed(session: Session, work: Work, index: int) -> None:
    session.process.stop_if_asked()
    started = time.monotonic()
    work.run_here(index)
    seconds, kind, took = session.process.seconds_by_kind, kind_of(work.items[index]), time.monotonic() - started
    seconds[kind] = 0.75 * seconds.get(kind, took) + 0.25 * took
