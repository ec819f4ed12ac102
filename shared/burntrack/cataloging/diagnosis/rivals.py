"""A maneuver stays suspected for as long as a sensor's fault or a bad first orbit could explain it.

An object's filter knows only that object's maneuvers. What it reports is therefore held against the faults that the
sensors may still have, and against the object's first orbit, before anyone is told.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Maneuver, Rival
from burntrack.cataloging.diagnosis.evidence import Fault, Witness
from burntrack.cataloging.diagnosis.model_search import Cause
from burntrack.cataloging.sensors.reporting import FAULT_NAMES

# The gaps of an arc and those of the filter may differ by a corrected clock.
_SAME_EPOCH_S = 120.0
# The likeliest faults are tried one by one. Any others are taken to explain the maneuver.
_MOST_FAULTS = 40


@dataclass(frozen=True, eq=False)
class Contested:
    maneuver: Maneuver
    """As the filter has it."""
    rival: Rival

    def as_reported(self) -> Maneuver:
        probability = self.maneuver.probability * (1.0 - self.rival.probability)
        return replace(self.maneuver, status="suspected", probability=probability, rival=self.rival)


def explained_by_fault(maneuver: Maneuver, witness: Witness, faults: Sequence[Fault]) -> Rival | None:
    """The probability that a sensor is at fault and the object did not maneuver then. It names the likeliest fault."""
    ballistic = np.array([not moves_near(causes, maneuver) for causes in witness.models.causes])
    shares = np.zeros(len(faults))
    for index, fault in enumerate(faults):
        if (effect := witness.effect_of(fault)).any():
            unmoved = witness.models.probabilities(effect) @ ballistic if index < _MOST_FAULTS else 1.0
            shares[index] = fault.probability * unmoved
    if not shares.any():
        return None
    fault = faults[int(shares.argmax())]
    since = "" if fault.span.start == -np.inf else f" from about {to_iso(fault.span.start, 0)[:10]}"
    text = (
        f"{FAULT_NAMES[fault.kind]} of {' and '.join(fault.sensor_ids)}{since} would explain the same tracks; another "
        "night, or a track from another sensor, should tell"
    )
    return Rival("sensor", min(1.0, float(shares.sum())), text, fault.sensor_ids[0])


def moves_near(causes: Sequence[Cause], maneuver: Maneuver) -> bool:
    """Whether a model has the object burn in the maneuver's gap or in one beside it, or accelerate throughout."""
    return any(
        cause.kind in ("burn", "acceleration")
        and cause.start <= maneuver.latest + _SAME_EPOCH_S
        and cause.end >= maneuver.earliest - _SAME_EPOCH_S
        for cause in causes
    )
