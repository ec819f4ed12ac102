"""The pipeline's work that can run in another process: each kind's Celery task, and what travels with a batch."""

from dataclasses import dataclass
from functools import cache
from typing import Any, get_type_hints

from burntrack.cataloging.assignment.group import Group
from burntrack.cataloging.breakups.sorting import Sorting
from burntrack.cataloging.diagnosis.first_orbits import FirstOrbitWeighing
from burntrack.cataloging.gating.batch_propagation import BatchPropagation
from burntrack.cataloging.gating.nearest_objects import HourOfTracks
from burntrack.cataloging.gating.reduced_tracks import Reduction
from burntrack.cataloging.initiation.linking import LinkSearch
from burntrack.codec import decode
from burntrack.maneuvers.hypotheses.control import ControlRun
from burntrack.maneuvers.hypotheses.history import HistoryRun
from burntrack.outlook.slot_figures import Describing

SHARED: dict[type, str] = {
    Reduction: "burntrack.screening.reduce_tracks",
    BatchPropagation: "burntrack.screening.propagate_catalog",
    HourOfTracks: "burntrack.screening.pair_tracks",
    Group: "burntrack.tracking.track_groups",
    FirstOrbitWeighing: "burntrack.tracking.weigh_first_orbits",
    LinkSearch: "burntrack.linking.link_tracks",
    Sorting: "burntrack.linking.sort_fragments",
    ControlRun: "burntrack.mcmc.sample_control",
    HistoryRun: "burntrack.mcmc.sample_history",
    Describing: "burntrack.publishing.describe_estimates",
}
"""A kind that is not listed runs in the process that asks for it."""


@dataclass(frozen=True)
class Context:
    """What a process must know to run another's work."""

    settings_json: str
    day: int
    track_key: str | None = None
    wary: bool = False


@dataclass(frozen=True)
class Answer:
    """One item's result, with the keys of the steps that it rests on."""

    result: bytes
    step_keys: tuple[str, ...] = ()


def decode_result(item: Any, data: bytes) -> Any:
    return decode(data, _signature(item.__class__)["return"])


def needs_executor(kind: type) -> bool:
    """True of the library's tasks, and false of its jobs."""
    return "executor" in _signature(kind)


@cache
def _signature(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind.run)
