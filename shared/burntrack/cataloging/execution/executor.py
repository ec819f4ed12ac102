"""What the daily pipeline needs from its host, be that one process's memory or PostgreSQL and a pool of workers.

Every step and task is pure and has a key that names all it depends on. A host may therefore remember results, forget
any belief, keep only the outline of any step, and run tasks anywhere: the catalog comes out the same.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.linked_start import LinkedStart
from burntrack.beliefs.outcomes import Outcome
from burntrack.estimation.jobs import Job, Result, Result_co
from burntrack.estimation.smoother import LinearStep
from burntrack.inputs import FirstOrbit, PlannedManeuver, Sensor, Track
from burntrack.settings.cataloging import Settings


@dataclass(frozen=True, eq=False)
class Update:
    """A track offered to the belief named `parent_key`."""

    parent_key: str
    track_key: str
    sensor: Sensor
    """As the filter used it, calibration included."""
    outcome: Outcome
    """Its hypotheses are the likeliest, and all others as one."""
    linearised: LinearStep | None = None
    """For the smoother. None if the track was refused."""
    plans: tuple[PlannedManeuver, ...] = ()
    """Those for the gap before the track."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A tenth of an `Update`: how to make it again, and what later days look back on."""

    step_key: str
    parent_key: str
    track_key: str
    sensor: Sensor
    epoch: float
    state: Floats
    """Of the estimate after the track."""
    maneuver_probability: float
    event_ids: tuple[str, ...]
    """Of the maneuvers and thrust periods that it reported."""
    plans: tuple[PlannedManeuver, ...] = ()

    @staticmethod
    def of(step_key: str, update: Update) -> "Outline":
        outcome, estimate = update.outcome, update.outcome.estimate
        return Outline(
            step_key,
            update.parent_key,
            update.track_key,
            update.sensor,
            estimate.epoch,
            estimate.state,
            outcome.maneuver_probability,
            (*(each.id for each in outcome.maneuvers), *(each.id for each in outcome.thrust_periods)),
            update.plans,
        )


@dataclass(frozen=True, eq=False)
class Step:
    """How the belief named `key` is made: from a first orbit, or by an update."""

    key: str
    object_id: str
    orbit: FirstOrbit | None = None
    update: Update | None = None
    linked: LinkedStart | None = None
    """Beside a first orbit that was made from tracks."""
    outline: Outline | None = None
    """In place of `update`, in an abridged step. Only `step_cache` meets those: `recorded_step` makes them whole."""

    def abridged(self) -> "Step":
        """The least that a host must keep."""
        return Step(self.key, self.object_id, outline=Outline.of(self.key, self.update)) if self.update else self


class Task(Protocol[Result_co]):
    """A frozen dataclass that `codec` can store, as it can the result that `run` is annotated to return."""

    @property
    def key(self) -> str:
        """Equal keys, under equal settings, mean equal results."""

    def run(self, executor: "Executor") -> Result_co: ...


class Executor(Protocol):
    """A step cache, and a way to run independent pieces of work. A `find_` method gives None for what it lacks."""

    @property
    def settings(self) -> Settings: ...

    def track(self, key: str) -> Track: ...

    def find_step(self, key: str) -> Step | None: ...

    def find_next_step(self, parent_key: str, key: str) -> Step | None:
        """Like `find_step`. A parent that is new has no stored children, which spares a host the search."""

    def find_belief(self, key: str) -> Belief | None: ...

    def keep(self, step: Step, belief: Belief) -> None:
        """The step must be remembered, at least abridged. The rest may be forgotten, since it can be made again."""

    def working_on(self, track_key: str) -> AbstractContextManager[None]:
        """Wraps the work on one track, so that a host can tell which track a failure or a crash belongs to."""

    def run_tasks(self, tasks: Sequence[Task[Result]], /) -> list[Result]:
        """Groups of objects, side by side. Results come in the tasks' order, and may come from memory."""

    def run_jobs(self, jobs: Sequence[Job[Result]], /) -> list[Result]:
        """The hypothesis sources and DREAM runs of one maneuver, side by side."""
