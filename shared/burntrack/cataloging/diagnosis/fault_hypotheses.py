"""The faults that a sensor may have had, and how likely each is before the tracks are seen.

A hypothesis is a kind of fault, a span of time in which it held, and a scale for its size.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.cataloging.diagnosis.fault_effects import CLOCK, POINTING, SITE
from burntrack.cataloging.sensors.network import Period, SensorRecord
from burntrack.settings.sensors import DiagnosisSettings

FaultKind = Literal["clock", "pointing", "site", "aberration", "registered"]
"""`registered` is the end of a correction: the registered values hold again."""

SIZED_KINDS: dict[FaultKind, tuple[int, ...]] = {"clock": CLOCK, "pointing": POINTING, "site": SITE}
"""Those whose size is estimated, with their unknowns."""

SCALES = 2.0 / 4.0 ** np.arange(5)
"""Sigmas of the unknowns, all as likely: a fault's size is known only by its order of magnitude."""

# A sensor's night ends with a pause this long, or after a day.
_PAUSE_S = DAY_S / 4.0
# A step may also come in mid-night. That is tried at so many places in each of the latest nights.
_CUTS_A_NIGHT, _CUT_NIGHTS = 6, 2
# Evidence that has left the window makes a fault no likelier than this, and leaves this share of its prior at least.
_MOST_INHERITED, _LEAST_INHERITED_SHARE = 0.5, 0.01


@dataclass(frozen=True)
class Span:
    """Time tags, from `start` up to but not including `end`."""

    start: float
    end: float
    prior: float
    """That some fault held for just this span."""
    recovery_prior: float = 0.0
    """That the registered values held for it, although it was corrected."""
    corrected_kinds: tuple[FaultKind, ...] = ()
    """If it is a corrected period, for what. A fault of such a kind only refines that correction."""

    @property
    def is_whole(self) -> bool:
        return (self.start, self.end) == (-math.inf, math.inf)


def night_changes(starts: Floats) -> list[float]:
    """The time tags halfway between a sensor's nights. `starts` are those of its tracks, in rising order."""
    changes, dusk = [], starts[0]
    for earlier, later in pairwise(starts.tolist()):
        if later - earlier > _PAUSE_S or later - dusk > DAY_S:
            changes.append((earlier + later) / 2.0)
            dusk = later
    return changes


def spans_of(record: SensorRecord, starts: Floats, settings: DiagnosisSettings) -> list[Span]:
    """Every span in which the sensor may have had a fault. The first is the whole window."""
    changes, step = night_changes(starts), 1.0 / settings.step_nights
    whole = settings.faulty_probability if is_new(record, starts[0]) else inherited(record, settings).sum()
    priors = {(-math.inf, math.inf): float(whole)}
    priors |= {(-math.inf, change): float(whole) / settings.repair_nights for change in changes}
    priors |= {(change, math.inf): step for change in changes}
    priors |= {(cut, math.inf): step / _CUTS_A_NIGHT for cut in _mid_night_cuts(starts, changes)}
    for dusk, dawn in pairwise([-math.inf, *changes]):
        # A single bad track between good ones is a stray, and says nothing of its sensor.
        if np.count_nonzero((dusk <= starts) & (starts < dawn)) > 1:
            priors[dusk, dawn] = priors.get((dusk, dawn), 0.0) + step
    recoveries, corrected_kinds = {}, {}
    for period, end in record.period_spans():
        if period.is_corrected and period.start <= starts[-1] and end > starts[0]:
            span = period.start if period.start > starts[0] else -math.inf, end
            # The correction may be off in size, or mistaken; and many faults last only a night.
            corrected_kinds[span] = _corrected_kinds(period)
            priors[span], recoveries[span] = settings.faulty_probability, step
            inside = [
                change
                for change in changes
                if period.start < change < end and change > starts[starts >= period.start][0]
            ]
            recoveries |= {(change, end): 1.0 / settings.repair_nights for change in inside}
            if inside and period.start > starts[0]:
                recoveries[inside[0], end] = 0.5
    return [
        Span(*span, priors.get(span, step**2), recoveries.get(span, 0.0), corrected_kinds.get(span, ()))
        for span in priors | recoveries
    ]


def _corrected_kinds(period: Period) -> tuple[FaultKind, ...]:
    fields: dict[FaultKind, str] = {"clock": "time_bias_s", "pointing": "dec_bias_arcsec", "site": "latitude_deg"}
    return tuple(
        kind for kind, name in fields.items() if getattr(period.corrected, name) != getattr(period.registered, name)
    )


def is_new(record: SensorRecord, window_start: float) -> bool:
    """Whether the window still holds the first night on which the sensor was weighed."""
    return record.first_weighed is None or window_start - record.first_weighed < _PAUSE_S


def kind_shares(settings: DiagnosisSettings) -> Floats:
    """The prior (kinds, scales) over `SIZED_KINDS`."""
    shares = np.array([settings.clock_share, 1.0 - settings.clock_share - settings.site_share, settings.site_share])
    return np.outer(shares, np.full(len(SCALES), 1.0 / len(SCALES)))


def inherited(record: SensorRecord, settings: DiagnosisSettings) -> Floats:
    """The prior (kinds, scales) of a fault that began before the window: what was last known of it."""
    least = _LEAST_INHERITED_SHARE * settings.faulty_probability * kind_shares(settings)
    return np.maximum(least, 0.0 if record.standing_faults is None else _MOST_INHERITED * record.standing_faults)


def aberration_groups(
    records: Mapping[str, SensorRecord], starts: Mapping[str, Floats], settings: DiagnosisSettings
) -> Iterator[tuple[tuple[str, ...], float]]:
    """Sets of sensors whose `angles` may all be wrong throughout, with their priors.

    Whoever misreads the setting for one telescope does so for the others, so the whole network is as likely as any one.
    """
    priors = {}
    for name, own in starts.items():
        record = records[name]
        prior = (
            settings.stated_angles_probability
            if record.corrected.angles_stated
            else settings.unstated_angles_probability
        )
        if not is_new(record, own[0]):
            prior = max(_LEAST_INHERITED_SHARE * prior, min(_MOST_INHERITED, record.standing_aberration))
        priors[name] = prior
    unstated = tuple(name for name in priors if not records[name].corrected.angles_stated)
    groups: dict[tuple[str, ...], float] = {}
    for group in filter(None, dict.fromkeys([tuple(priors), unstated])):
        groups[group] = min(priors[name] for name in group)
    for name, prior in priors.items():
        groups.setdefault((name,), prior / len(priors))
        if others := _without(tuple(priors), name):
            groups.setdefault(others, min(priors[other] for other in others) / len(priors))
    yield from groups.items()


def _without(names: Sequence[str], name: str) -> tuple[str, ...]:
    return tuple(each for each in names if each != name)


def _mid_night_cuts(starts: Floats, changes: Sequence[float]) -> Iterator[float]:
    for dusk, dawn in list(pairwise([-math.inf, *changes, math.inf]))[-_CUT_NIGHTS:]:
        own = np.unique(starts[(starts >= dusk) & (starts < dawn)])
        middles = (own[1:] + own[:-1]) / 2.0
        yield from middles[:: max(1, math.ceil(len(middles) / _CUTS_A_NIGHT))].tolist()
