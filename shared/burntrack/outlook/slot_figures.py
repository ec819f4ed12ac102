"""Longitude, drift, inclination and the like for many estimates, so that a host can store them and sort by them."""

from collections.abc import Sequence
from dataclasses import dataclass

from burntrack.astro.slots import describe
from burntrack.beliefs.outcomes import Estimate
from burntrack.codec import encode
from burntrack.estimation.jobs import JobRunner

# About 30 ms of work.
_ESTIMATES_PER_JOB = 500


@dataclass(frozen=True, eq=False)
class Describing:
    """A job: the fields of `SlotFigures` for each estimate, in their order."""

    estimates: tuple[Estimate, ...]

    def run(self) -> list[list[float]]:
        return [list(vars(describe(each.epoch, each.state, each.covariance)).values()) for each in self.estimates]


def figures_of(estimates: Sequence[Estimate], run_jobs: JobRunner) -> dict[Estimate, list[float]]:
    """An object's estimate is mostly that of its latest track, and is then described once."""
    contents = {each: encode(each) for each in estimates}
    distinct = {content: each for each, content in contents.items()}
    ordered = tuple(distinct.values())
    jobs = [Describing(ordered[at : at + _ESTIMATES_PER_JOB]) for at in range(0, len(ordered), _ESTIMATES_PER_JOB)]
    described = dict(zip(distinct, (row for rows in run_jobs(jobs) for row in rows), strict=True))
    return {each: described[content] for each, content in contents.items()}
