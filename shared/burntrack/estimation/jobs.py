"""Pure units of work that may run side by side, here or in other processes, with the same result."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Job(Protocol[Result_co]):
    """A frozen dataclass that `codec` can store, as it can the result that `run` is annotated to return."""

    def run(self) -> Result_co: ...


class JobRunner(Protocol):
    def __call__(self, jobs: Sequence[Job[Result]], /) -> list[Result]:
        """The jobs' results, in the jobs' order."""


def run_in_turn(jobs: Sequence[Job[Result]], /) -> list[Result]:
    """The `JobRunner` that uses this process alone."""
    return [job.run() for job in jobs]
