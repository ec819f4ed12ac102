"""The step cache in PostgreSQL: filter steps, beliefs and the answers to tasks.

Each is stored under a key that names all it depends on. So a replay finds whatever a change did not reach, and an
entry can be missing but never stale. A step is stored twice: abridged for good, and whole until it is thinned out.
"""

import time
from collections.abc import Container, Iterable, Sequence
from typing import Any

from sqlalchemy import bindparam, func, select
from sqlalchemy.dialects.postgresql import insert

from burntrack.beliefs.belief import Belief
from burntrack.cataloging.execution.executor import Step, Task
from burntrack.codec import compressed, decode, encode, expanded
from burntrack.inputs import Track
from burntrack.store.database import among, append
from burntrack.store.tables import beliefs, progress, steps, task_results, whole_steps
from burntrack_worker.byte_cache import ByteCache
from burntrack_worker.day_inputs import tracks_by_key
from burntrack_worker.session import Session
from burntrack_worker.shared_work import Answer, decode_result

# New steps are written together, but soon: this bounds both memory and what a crash loses.
_MOST_UNWRITTEN = 64
_LONGEST_UNWRITTEN_S = 1.0
# Some thousand steps. All of a large night's would take gigabytes.
_STEP_CACHE_BYTES = 32 * 2**20

_STEPS = select(func.coalesce(whole_steps.c.value, steps.c.value)).outerjoin_from(
    steps, whole_steps, steps.c.key == whole_steps.c.key
)
_STEP = _STEPS.where(steps.c.key == bindparam("key"))
_BELIEF = select(beliefs.c.value).where(beliefs.c.key == bindparam("key"))
_ADD_STEPS = insert(steps).on_conflict_do_nothing()
_ADD_WHOLE_STEPS = insert(whole_steps).on_conflict_do_nothing()
_ADD_BELIEFS = insert(beliefs).on_conflict_do_nothing()


class StoredMemory:
    """Notes which steps and tasks each day rests on, so that those which no day needs any more can be dropped."""

    def __init__(self, session: Session, day: int) -> None:
        self.session = session
        self._steps: ByteCache[Step] = ByteCache(_STEP_CACHE_BYTES)
        self._unwritten_steps: dict[str, tuple[int, Step]] = {}
        self._unwritten_beliefs: dict[str, Belief] = {}
        self._unwritten_answers: list[dict[str, object]] = []
        self._new_keys: set[str] = set()
        self._written_at = time.monotonic()
        self._generation = session.db.scalar(select(progress.c.generation))
        session.process.beliefs.use_for(self._generation)
        self.begin_day(day, [], None)

    def begin_day(self, day: int, of_day: Iterable[Track], remembered: set[str] | None) -> None:
        """`remembered` are the tasks whose answers the day's previous run stored. With None, none are stored."""
        self._day, self._remembered = day, remembered
        self._tracks = {track.key: track for track in of_day}
        if remembered is not None:
            self.session.process.results.use_for((self._generation, day))
        self._new_keys &= self._unwritten_steps.keys()
        self.step_keys: set[str] = set()
        self.task_keys: set[str] = set()

    def read_ahead(self, keys: Sequence[str]) -> None:
        """Steps and beliefs that are about to be asked for, in two queries instead of two for each."""
        db, cached = self.session.db, self.session.process.beliefs
        self.read_steps(keys)
        missing = among(beliefs.c.key, (key for key in keys if cached.get(key) is None))
        for key, stored in db.execute(select(beliefs.c.key, beliefs.c.value).where(missing)):
            cached.put(key, decode(stored := expanded(stored), Belief), len(stored))

    def read_steps(self, keys: Iterable[str]) -> None:
        """Steps that are about to be asked for, in one query."""
        if missing := [key for key in keys if self._step_in_hand(key) is None]:
            for stored in self.session.db.scalars(_STEPS.where(among(steps.c.key, missing))):
                self._take_in_hand(stored)

    def read_tracks(self, keys: Iterable[str]) -> None:
        """Likewise."""
        self._tracks |= tracks_by_key(self.session.db, self.session.process.tracks, keys)

    def track(self, key: str) -> Track:
        return self._tracks.get(key) or tracks_by_key(self.session.db, self.session.process.tracks, [key])[key]

    def find_step(self, key: str) -> Step | None:
        if (step := self._step_in_hand(key)) is None:
            if (stored := self.session.db.scalar(_STEP, {"key": key})) is None:
                return None
            step = self._take_in_hand(stored)
        self.step_keys.add(key)
        return step

    def find_next_step(self, parent_key: str, key: str) -> Step | None:
        return None if parent_key in self._new_keys and self._step_in_hand(key) is None else self.find_step(key)

    def find_belief(self, key: str) -> Belief | None:
        belief = self._unwritten_beliefs.get(key) or self.session.process.beliefs.get(key)
        if belief is None and (stored := self.session.db.scalar(_BELIEF, {"key": key})):
            self.session.process.beliefs.put(key, belief := decode(stored := expanded(stored), Belief), len(stored))
        return belief

    def keep(self, step: Step, belief: Belief) -> None:
        if self._step_in_hand(step.key) is None:
            self._new_keys.add(step.key)
        self._unwritten_beliefs[step.key] = belief
        self.step_keys.add(step.key)
        self._unwritten_steps[step.key] = self._day, step
        self._write_if_due()

    def recall(self, tasks: dict[str, Task[Any]]) -> dict[str, Any]:
        """The results of those that were answered before."""
        self.task_keys.update(tasks)
        tasks = {key: task for key, task in tasks.items() if key in (self._remembered or ())}
        cache = self.session.process.results
        found = {key: known for key in tasks if (known := cache.get(key))}
        if missing := tasks.keys() - found:
            self.write()
            stored = select(*task_results.c["key", "value"]).where(task_results.c.day == self._day)
            for key, value in self.session.db.execute(stored.where(among(task_results.c.key, missing))):
                answer = decode(value := expanded(value), Answer)
                found[key] = decode_result(tasks[key], answer.result), answer.step_keys
                cache.put(key, found[key], len(value))
        self.step_keys.update(key for _, step_keys in found.values() for key in step_keys)
        return {key: result for key, (result, _) in found.items()}

    def note(self, task_key: str, result: object, answer: Answer) -> None:
        """Answers are stored as they come, while the other processes are still busy."""
        self.step_keys.update(answer.step_keys)
        if self._remembered is not None and task_key not in self._remembered:
            self._remembered.add(task_key)
            stored = encode(answer)
            self._unwritten_answers.append({"day": self._day, "key": task_key, "value": compressed(stored)})
            self.session.process.results.put(task_key, (result, answer.step_keys), len(stored))
            self._write_if_due()

    def forget_unwritten_but(self, keys: Container[str]) -> None:
        """Most beliefs are only a way to the next, and are never stored."""
        self._unwritten_beliefs = {key: each for key, each in self._unwritten_beliefs.items() if key in keys}

    def write(self) -> None:
        """Make the new steps, beliefs and answers known to other processes."""
        # In one order everywhere, so that two processes which made the same steps cannot deadlock.
        whole, abridged = [], []
        for key, (day, step) in sorted(self._unwritten_steps.items()):
            self._steps.put(key, step, len(encoded := encode(step)))
            if step.update:
                whole.append({"key": key, "day": day, "value": compressed(encoded)})
            abridged.append({"key": key, "day": day, "value": compressed(encode(step.abridged()))})
        for statement, rows in ((_ADD_WHOLE_STEPS, whole), (_ADD_STEPS, abridged)):
            if rows:
                self.session.db.execute(statement, rows)
        if stored := {key: encode(self._unwritten_beliefs[key]) for key in sorted(self._unwritten_beliefs)}:
            rows = [{"key": key, "value": compressed(value)} for key, value in stored.items()]
            self.session.db.execute(_ADD_BELIEFS, rows)
        for key, value in stored.items():
            self.session.process.beliefs.put(key, self._unwritten_beliefs[key], len(value))
        append(self.session.db, task_results, self._unwritten_answers)
        self._unwritten_steps, self._unwritten_beliefs, self._unwritten_answers = {}, {}, []
        self._written_at = time.monotonic()

    def _step_in_hand(self, key: str) -> Step | None:
        return self._unwritten_steps[key][1] if key in self._unwritten_steps else self._steps.get(key)

    def _take_in_hand(self, stored: bytes) -> Step:
        step = decode(stored := expanded(stored), Step)
        self._steps.put(step.key, step, len(stored))
        return step

    def _write_if_due(self) -> None:
        overdue = time.monotonic() - self._written_at > _LONGEST_UNWRITTEN_S
        if overdue or len(self._unwritten_beliefs) >= _MOST_UNWRITTEN:
            self.write()
