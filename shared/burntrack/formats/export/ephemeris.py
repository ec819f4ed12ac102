"""An object's states at any times: smoothed up to its latest estimate, and predicted from there on."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.cataloging.hindsight import ObjectHistory
from burntrack.errors import InputError
from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.formats.export.ccsds import Segment
from burntrack.inputs import PlannedManeuver
from burntrack.outlook.expected.mixture import Maneuvers
from burntrack.outlook.past_orbit import burn_epoch, known_burns

LONGEST_REACH_S = 366 * DAY_S

# Times are printed to the millisecond, so one that is read back may fall this much short.
_ROUNDING_S = 1e-3
# A state any nearer to a segment's edge would only spoil the interpolation.
_LEAST_SPACING_S = 0.5
_ASSUMING = {"none": "with no further maneuver", "expected": "as the mean over its expected and planned maneuvers"}


class OrbitSource(Protocol):
    """What a catalog knows of one object's orbit. A prediction asks for neither history nor maneuvers."""

    @property
    def assuming(self) -> Maneuvers:
        """What `predicted` assumes."""

    def plans(self) -> Sequence[PlannedManeuver]:
        """Its operator's, past and future."""

    def latest(self) -> Estimate: ...

    def predicted(self, epochs: Floats) -> list[Estimate]: ...

    def history(self) -> ObjectHistory: ...

    def maneuvers(self) -> list[Maneuver]:
        """Those that stand, in time order."""


def states_at(source: OrbitSource, epochs: Floats) -> list[Estimate]:
    """`epochs` are in rising order."""
    past = smoothed_states(source, epochs)
    return past + (source.predicted(epochs[len(past) :]) if len(past) < len(epochs) else [])


def smoothed_states(source: OrbitSource, epochs: Floats) -> list[Estimate]:
    """At those of `epochs`, in rising order, that lie before the latest estimate."""
    latest = source.latest()
    past = epochs[epochs < latest.epoch - _ROUNDING_S]
    return source.history().at_epochs(past, latest, source.maneuvers()) if len(past) else []


def check_span(source: OrbitSource, *epochs: float) -> None:
    """Past times are served as far back as the object's first track."""
    latest = source.latest().epoch
    check_reach(latest, max(latest, *epochs))
    if min(epochs) < latest - _ROUNDING_S:
        first = source.history().first_epoch
        first = latest if first is None else min(first, latest)
        if min(epochs) < first - _ROUNDING_S:
            raise InputError(f"the orbit is known from {to_iso(first)} on; choose no earlier time")


def check_reach(latest: float, *epochs: float) -> None:
    """For what is made of a prediction alone, which cannot undo the maneuvers before the latest track."""
    if min(epochs) < latest - _ROUNDING_S or max(epochs) > latest + LONGEST_REACH_S:
        raise InputError(
            f"a prediction runs from the latest estimate, at {to_iso(latest)}, for at most "
            f"{LONGEST_REACH_S / DAY_S:.0f} days; choose times in that span"
        )


def segments(source: OrbitSource, epochs: Floats) -> list[Segment]:
    """The states at these epochs, cut where interpolation must not cross.

    At a burn one segment ends with the state before it, and the next begins at the same time with the state after.
    A maneuver whose burns are not resolved gets a segment for its whole window.
    """
    start, end, latest = epochs[0], epochs[-1], source.latest().epoch
    maneuvers = source.maneuvers() if start < latest - _ROUNDING_S else []
    cuts = {burn_epoch(burn) for each in maneuvers for burn in known_burns(each)}
    cuts |= {round(edge, 3) for each in maneuvers if not known_burns(each) for edge in each.span}
    if source.assuming == "expected":
        cuts |= {burn.epoch for plan in source.plans() for burn in plan.burns if burn.epoch > latest}
    edges = [start, *sorted(cut for cut in cuts if start + _ROUNDING_S < cut < end - _ROUNDING_S), end]
    spans = []
    for first, last in pairwise(edges):
        inner = epochs[(epochs > first + _LEAST_SPACING_S) & (epochs < last - _LEAST_SPACING_S)]
        spans.append(np.array([first, *inner, math.nextafter(last, -math.inf) if last in cuts else last]))
    states = iter(states_at(source, np.concatenate(spans)))
    return [
        Segment([next(states) for _ in span], _comments(span[0], span[-1], latest, maneuvers, source.assuming))
        for span in spans
    ]


def _comments(start: float, end: float, latest: float, maneuvers: Sequence[Maneuver], assuming: Maneuvers) -> list[str]:
    comments = ["Smoothed with earlier and later tracks"] if start < latest - _ROUNDING_S else []
    for each in maneuvers:
        if each.span[0] + _ROUNDING_S < end and start < each.span[1] - _ROUNDING_S:
            flown = "split at the likeliest burns" if known_burns(each) else "spread over that time"
            comments.append(f"{each.kind} maneuver {when_in_words(each)}, {flown}")
    if end > latest + _ROUNDING_S or not comments:
        comments.append(f"Predicted from the latest track, {_ASSUMING[assuming]}")
    return comments
