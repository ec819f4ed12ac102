"""An object's states at any times: smoothed up to its latest estimate, and predicted from there on."""

from typing import Protocol

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.cataloging.hindsight import ObjectHistory
from burntrack.errors import InputError

LONGEST_REACH_S = 366 * DAY_S

# Times are printed to the millisecond, so one that is read back may fall this much short.
_ROUNDING_S = 1e-3
# A state any nearer to a segment's edge would only spoil the interpolation.
_LEAST_SPACING_S = 0.5


class OrbitSource(Protocol):
    """What a catalog knows of one object's orbit. A prediction asks for neither history nor maneuvers."""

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
