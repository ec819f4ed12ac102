"""What `import burntrack` offers. Times are datetimes in UTC, and states are GCRF in km and km/s."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from burntrack.api_approaches import Approach
from burntrack.api_plans import NightPlan
from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_calendar, to_iso
from burntrack.beliefs import outcomes
from burntrack.beliefs.belief import Belief
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import belief_of
from burntrack.cataloging.hindsight import ObjectHistory
from burntrack.cataloging.offline import keep_catalog
from burntrack.cataloging.planning import kept_approaches, kept_revisits, kept_targets, plan_for, sensor_named
from burntrack.cataloging.reports import KeptCatalog
from burntrack.cataloging.sensors.timeline import with_doubt
from burntrack.errors import InputError, StandInNumberWarning
from burntrack.formats.documents.maneuvers import maneuver_epoch
from burntrack.formats.documents.night_plans import PlanRequest
from burntrack.formats.documents.result import result_document
from burntrack.formats.export import objects as exporting
from burntrack.formats.export.catalog import CatalogExport, stand_ins_note
from burntrack.formats.export.catalog_files import CatalogFormat
from burntrack.formats.export.ephemeris import check_span, states_at
from burntrack.formats.export.objects import Export
from burntrack.formats.export.tle import stand_in_note
from burntrack.formats.parsing.times import parse_time
from burntrack.formats.reading import read_bytes, read_paths
from burntrack.formats.settings_file import read_settings
from burntrack.inputs import Inputs, PlannedManeuver, Track
from burntrack.maneuvers.plans import review
from burntrack.maneuvers.plans.standing import in_time_order
from burntrack.object_names import Identity, Named, NameIndex
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import Screening, present_epoch
from burntrack.outlook.expected.mixture import Maneuvers, check_maneuvers, predicted_estimates
from burntrack.settings.approaches import LONGEST_SCREENING_DAYS, WIDEST_SCREENING_KM
from burntrack.settings.tracking import Method

__all__ = [
    "Approach",
    "Burn",
    "Catalog",
    "Estimate",
    "Export",
    "Inputs",
    "Maneuver",
    "NightPlan",
    "PlanOutcome",
    "read",
    "track",
]


@dataclass(frozen=True, eq=False)
class Estimate:
    time: datetime
    state: Floats
    """Position and velocity."""
    covariance: Floats
    """6 x 6."""
    track_id: str | None = None
    """The track at which it stands; None for a state that `predict` gave."""


@dataclass(frozen=True, eq=False)
class Burn:
    time: datetime
    time_sigma_s: float
    dv_rtn_mps: Floats
    """Radial, transverse, normal."""
    dv_sigma_rtn_mps: Floats
    duration_s: float | None = None
    """Roughly, where a track during the burn shows that it was no impulse."""


@dataclass(frozen=True, eq=False)
class Maneuver:
    object_id: str
    kind: outcomes.ManeuverKind
    status: outcomes.ManeuverStatus
    probability: float
    time: datetime
    """Of the largest burn; without burns, halfway between `earliest` and `latest`."""
    earliest: datetime
    latest: datetime
    """The tracks on either side."""
    burns: tuple[Burn, ...]
    """The best reading. Empty for the methods that do not estimate burns."""
    resolved: bool = False
    """Whether the tracks single out the burns. If not, rely on `window` and `change`."""
    window: tuple[datetime, datetime] | None = None
    """Holds its main burns, on any reading."""
    time_probability: float | None = None
    """That a main burn was at about `time`, and not hours away."""
    alternatives: tuple[tuple[float, tuple[Burn, ...]], ...] = ()
    """Other readings, each as its probability and its burns."""
    change: outcomes.OrbitChange | None = None
    planned: bool | None = None
    """Whether its operator's plans hold all its burns. None for an object that has no plans."""
    plan_ids: tuple[str, ...] = ()

    @property
    def delta_v_mps(self) -> float | None:
        return sum(float(np.linalg.norm(burn.dv_rtn_mps)) for burn in self.burns) if self.burns else None


@dataclass(frozen=True, eq=False)
class PlanOutcome:
    """A planned maneuver, and what became of it."""

    object_id: str
    id: str
    status: review.PlanStatus
    reason: str
    time: datetime | None
    """Of its first burn. None once it is cancelled."""
    delta_v_mps: float
    flown: review.FlownAgainstPlan | None
    """The size and the timing that the tracks show."""


def read(*paths: str | PathLike[str]) -> Inputs:
    """Read sensors, first orbits, plans and tracks from files and folders. `notes` lists what was passed over."""
    return read_paths([Path(path) for path in paths])


def track(
    inputs: Inputs,
    *,
    method: Method | None = None,
    seed: int | None = None,
    settings: str | PathLike[str] | None = None,
    planned_maneuvers: Iterable[Mapping[str, Any]] = (),
) -> "Catalog":
    """Work through all tracks, as `burntrack run` does. `method` and `seed` override the `settings` file.

    `planned_maneuvers` have the fields of their JSON form, and come after those of the files.
    """
    if listed := list(planned_maneuvers):
        text = to_json({"planned_maneuvers": listed}, fallback=lambda value: np.asarray(value, dtype=float).tolist())
        inputs = replace(inputs, plans=inputs.plans + read_bytes(text, "track").plans)
    chosen = read_settings(None if settings is None else Path(settings), method=method, seed=seed)
    return Catalog(*keep_catalog(inputs, chosen), inputs)


class Catalog:
    """What `track` found. An object may be asked for by its id, designator, name or alias."""

    def __init__(self, kept: KeptCatalog, executor: Executor, inputs: Inputs) -> None:
        self._kept, self._executor, self._aliases = kept, executor, inputs.aliases
        self._sensors = inputs.sensors
        self._names = {orbit.object_id: orbit.names for orbit in inputs.orbits}
        self._index = NameIndex.of(self._names.values(), inputs.aliases)

    @property
    def object_ids(self) -> list[str]:
        """Those given and those discovered."""
        return sorted(object_id for object_id, report in self._kept.report.objects.items() if not report.withdrawn)

    def estimates(self, object_id: str, *, smoothed: bool = False) -> list[Estimate]:
        """The estimate at each of an object's tracks: from that track and earlier ones, or `smoothed` with later ones
        too. The tracks that started an object have only the latter."""
        tracks = self._object(object_id).tracks()
        if smoothed:
            tracks = [(track, self._kept.smoothed.get(track.key)) for track, _ in tracks]
        return [_estimate(estimate, track.name) for track, estimate in tracks if estimate]

    def maneuvers(self, object_id: str | None = None) -> list[Maneuver]:
        """Those that stand, refined with hindsight, in time order."""
        return [
            _maneuver(each, self._kept.plan_review.match_of(each.id))
            for each in (_standing(self._kept) if object_id is None else self._object(object_id).maneuvers())
        ]

    def planned_maneuvers(self, object_id: str | None = None) -> list[PlanOutcome]:
        """Each plan, and whether it was flown. In time order, after the cancelled ones."""
        wanted = None if object_id is None else self._object(object_id).identity.object_id
        found = (each for each in self._kept.plan_review.outcomes if wanted in (None, each.plan.object_id))
        return [_plan_outcome(each) for each in sorted(found, key=lambda each: in_time_order(each.plan))]

    def predict(self, object_id: str, times: Iterable[datetime | str], maneuvers: Maneuvers = "none") -> list[Estimate]:
        """Where an object was at each time, with hindsight, or where it will be: if it does not maneuver again, or
        on average over the `"expected"` maneuvers, planned ones included."""
        if isinstance(times, str | datetime):
            raise TypeError("times is a list of times; put a single one in brackets")
        source = self._object(object_id, maneuvers)
        epochs, places = np.unique(np.array([_epoch(each) for each in times]), return_inverse=True)
        if len(epochs):
            check_span(source, epochs[0], epochs[-1])
        states = states_at(source, epochs)
        return [_estimate(states[place]) for place in places]

    def approaches(
        self, days: float | None = None, within_km: float | None = None, *, start: datetime | str | None = None
    ) -> list[Approach]:
        """The pairs that come within a distance (50 km) in the days (7) from `start`, by the time of the closest pass.

        By default `start` is the newest track, or else the newest first orbit.
        """
        settings = self._executor.settings
        days = _up_to("days", settings.approaches.days if days is None else days, LONGEST_SCREENING_DAYS)
        within_km = settings.approaches.within_km if within_km is None else within_km
        within_km = _up_to("within_km", within_km, WIDEST_SCREENING_KM)
        beliefs = [_belief(self._kept, self._executor, object_id) for object_id in self.object_ids]
        seen = {verdict.object_id for verdict in self._kept.report.verdicts.values()}
        present = present_epoch([(each.epoch, each.object_id in seen) for each in beliefs])
        if present is None:
            return []
        first = present if start is None else _epoch(start)
        if first < present - DAY_S:
            raise InputError(f"screening looks ahead: choose a start from a day before {to_iso(present, 0)} on")
        screening = Screening(beliefs, Window.of(first, days), within_km, settings, self._kept.plans)
        return [
            Approach(
                each.object_ids,
                _datetime(each.closest.epoch),
                each.closest.distance_km,
                each.closest.relative_speed_mps,
                partial(screening.assess, each),
                lambda object_id: self._object(object_id).identity,
                settings.approaches,
            )
            for each in screening.encounters()
        ]

    def plan(
        self,
        sensor_id: str,
        *,
        night: date | str | None = None,
        start: datetime | str | None = None,
        end: datetime | str | None = None,
        **limits: float,
    ) -> NightPlan:
        """What a sensor should observe in a `night`: `"tonight"` (the default), `"tomorrow"`, or its evening's date.

        `limits` are the other options of `burntrack plan`, such as `tracks`, `track_s` and `min_elevation_deg`.
        """
        times = {"night": night, "start": start, "end": end}
        typed = {name: when.isoformat() if isinstance(when, date) else when for name, when in times.items()}
        request, sensor = PlanRequest.checked(**typed, **limits), sensor_named(sensor_id, self._sensors)
        kept, settings, beliefs = self._kept, self._executor.settings, partial(_belief, self._kept, self._executor)
        names = {object_id: named.name for object_id, named in self._names.items()}
        targets = kept_targets(kept, names, kept_approaches(kept, beliefs, settings))
        report, revisits = kept.report.sensors.get(sensor_id), partial(kept_revisits, kept, sensor_id)
        plan = plan_for(sensor, report, targets, beliefs, revisits, request.times(), request, settings)
        return NightPlan(plan, _datetime)

    def export(
        self,
        object_id: str,
        format: exporting.ExportFormat,
        *,
        start: datetime | str | None = None,
        end: datetime | str | None = None,
        step_s: float = exporting.DEFAULT_STEP_S,
        maneuvers: Maneuvers = "none",
    ) -> Export:
        """Its `text` is the file that `burntrack export` writes."""
        start_epoch, end_epoch = (None if each is None else _epoch(each) for each in (start, end))
        exported = exporting.export(self._object(object_id, maneuvers), format, start_epoch, end_epoch, step_s)
        if exported.stand_in_number:
            warnings.warn(stand_in_note(exported.stand_in_number), StandInNumberWarning, stacklevel=2)
        return exported

    def export_all(
        self,
        path: str | PathLike[str],
        format: CatalogFormat,
        *,
        start: datetime | str | None = None,
        end: datetime | str | None = None,
        step_s: float = exporting.DEFAULT_STEP_S,
        maneuvers: Maneuvers = "none",
    ) -> list[str]:
        """Write the file of `burntrack export --all`. Returns the objects that it lacks, each with the reason."""
        start_epoch, end_epoch = (None if each is None else _epoch(each) for each in (start, end))
        sources = {object_id: self._object(object_id, maneuvers) for object_id in self.object_ids}
        verdicts = ((track.epoch, self._kept.report.verdicts.get(track.key)) for track in self._kept.tracks)
        exported = CatalogExport(
            [source.identity for source in sources.values()],
            lambda identity: nullcontext(sources[identity.object_id]),
            format,
            max((epoch for epoch, verdict in verdicts if verdict and verdict.object_id), default=None),
            start_epoch,
            end_epoch,
            step_s,
        )
        pieces = exported.pieces()
        with Path(path).open("wb") as file:
            file.writelines(pieces)
        if exported.stand_ins:
            warnings.warn(stand_ins_note(len(exported.stand_ins)), StandInNumberWarning, stacklevel=2)
        return exported.left_out

    def to_dict(self) -> dict[str, Any]:
        """Everything, as in result.json."""
        return result_document(self._kept)

    def _object(self, name: str, assuming: Maneuvers = "none") -> "_KeptObject":
        check_maneuvers(assuming)
        object_id = name if name in self._kept.report.objects else self._index.find(name) or name
        report = self._kept.report.objects.get(object_id)
        if report is None or report.withdrawn:
            raise InputError(f"there is no object {object_id!r}; the catalog's first ids are {self.object_ids[:5]}")
        aliases = [alias for alias, owner in self._aliases.items() if owner == object_id]
        merged = [self._names[alias] for alias in aliases if alias in self._names]
        identity = Identity.of(self._names.get(object_id, Named(object_id)), merged, aliases)
        return _KeptObject(identity, self._kept, self._executor, assuming)


@dataclass(frozen=True)
class _KeptObject:
    """An `Exportable` in memory."""

    identity: Identity
    kept: KeptCatalog
    executor: Executor
    assuming: Maneuvers = "none"

    def plans(self) -> tuple[PlannedManeuver, ...]:
        return self.kept.plans.get(self.identity.object_id, ())

    def latest(self) -> outcomes.Estimate:
        return self.kept.report.objects[self.identity.object_id].estimate

    def predicted(self, epochs: Floats) -> list[outcomes.Estimate]:
        belief = _belief(self.kept, self.executor, self.identity.object_id)
        return predicted_estimates(belief, epochs, self.executor.settings.tracking, self.assuming, self.plans())

    def history(self) -> ObjectHistory:
        judged = ((track.epoch, self.kept.report.verdicts.get(track.key)) for track in self.kept.tracks)
        own = [(epoch, each) for epoch, each in judged if each and each.object_id == self.identity.object_id]
        return ObjectHistory(own, self.executor.settings)

    def tracks(self) -> list[tuple[Track, outcomes.Estimate | None]]:
        verdicts = ((track, self.kept.report.verdicts.get(track.key)) for track in self.kept.tracks)
        return [
            (track, verdict.estimate)
            for track, verdict in verdicts
            if verdict and (verdict.object_id, verdict.status) == (self.identity.object_id, "correlated")
        ]

    def maneuvers(self) -> list[outcomes.Maneuver]:
        return [each for each in _standing(self.kept) if each.object_id == self.identity.object_id]


def _belief(kept: KeptCatalog, executor: Executor, object_id: str) -> Belief:
    report = kept.report.objects[object_id]
    return with_doubt(belief_of(executor, report.belief_key), report.doubt_arcsec)


def _up_to(name: str, value: float, most: float) -> float:
    if not 0.0 < value <= most:
        raise InputError(f"{name} is {value}; give more than 0, and at most {most:g}")
    return float(value)


def _standing(kept: KeptCatalog) -> list[outcomes.Maneuver]:
    return sorted((each for each in kept.report.maneuvers.values() if each.status != "retracted"), key=maneuver_epoch)


def _estimate(estimate: outcomes.Estimate, track_id: str | None = None) -> Estimate:
    return Estimate(_datetime(estimate.epoch), estimate.state.copy(), estimate.covariance.copy(), track_id)


def _maneuver(found: outcomes.Maneuver, match: review.ManeuverMatch) -> Maneuver:
    return Maneuver(
        object_id=found.object_id,
        kind=found.kind,
        status=found.status,
        probability=found.probability,
        time=_datetime(maneuver_epoch(found)),
        earliest=_datetime(found.earliest),
        latest=_datetime(found.latest),
        burns=_burns(found.burns),
        resolved=found.resolved,
        window=(_datetime(found.span[0]), _datetime(found.span[1])),
        time_probability=found.epoch_probability,
        alternatives=tuple((each.probability, _burns(each.burns)) for each in found.alternatives),
        change=deepcopy(found.change),
        planned=match.planned,
        plan_ids=match.plan_ids,
    )


def _plan_outcome(found: review.PlanOutcome) -> PlanOutcome:
    plan = found.plan
    when = _datetime(plan.burns[0].epoch) if plan.burns else None
    return PlanOutcome(plan.object_id, plan.id, found.status, found.reason, when, plan.size_mps, found.flown)


def _burns(found: Iterable[outcomes.Burn]) -> tuple[Burn, ...]:
    return tuple(
        Burn(
            _datetime(each.epoch),
            each.epoch_sigma_s,
            each.dv_rtn_mps.copy(),
            each.dv_sigma_rtn_mps.copy(),
            each.duration_s,
        )
        for each in found
    )


def _datetime(epoch: float) -> datetime:
    """A datetime has no leap second, so one reads as the second after it."""
    day, seconds = to_calendar(epoch)
    return datetime.combine(day, time(tzinfo=UTC)) + timedelta(seconds=seconds)


def _epoch(when: datetime | str) -> float:
    """A time without a zone is UTC."""
    return parse_time(when if isinstance(when, str) else when.isoformat())
