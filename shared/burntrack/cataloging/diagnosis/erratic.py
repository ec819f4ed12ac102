"""The competitor "none of my faults fits": sensors whose tracks are simply far worse than registered.

Several faults at once, or astrometry that is off by a different amount each time, fit no single hypothesis well. The
best of them would still beat sound sensors by a wide margin, and be corrected. So it has to beat this too.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from burntrack.cataloging.diagnosis.evidence import FaultPosterior, witnesses_of
from burntrack.cataloging.diagnosis.fault_hypotheses import is_new
from burntrack.cataloging.diagnosis.recent_tracks import Arcs
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.sensors.network import Doubt, SensorRecord
from burntrack.settings.cataloging import Settings

# It is worth posterior once the objects need this many burns, strays and the like each, the likeliest fault granted.
_MANY_CAUSES = 1.5
# And this many to a track. A fortnight of station keeping needs fewer.
_MANY_CAUSES_A_TRACK = 0.25


def erratic_sensors(
    arcs: Arcs,
    orbits: Mapping[str, Moments],
    records: Mapping[str, SensorRecord],
    posterior: FaultPosterior,
    settings: Settings,
) -> dict[str, float]:
    """The error in arcsec that each such sensor's tracks are to be given. Empty if `posterior` explains them better."""
    diagnosis, names = settings.diagnosis, list(posterior.starts)
    are_new = all(is_new(records[name], starts[0]) for name, starts in posterior.starts.items())
    if not (are_new or len(posterior.witnesses) >= diagnosis.least_objects) or not _is_strained(posterior):
        return {}
    arcs = {name: witness.arc for name, witness in posterior.witnesses.items()}

    def log_evidence(errors_arcsec: Mapping[str, float]) -> float:
        doubts = {
            name: Doubt(-math.inf, math.inf, "erratic", size, size, (), size) for name, size in errors_arcsec.items()
        }
        tried = {**records, **{name: replace(records[name], doubts=(doubt,)) for name, doubt in doubts.items()}}
        return sum(each.models.log_evidence for each in witnesses_of(arcs, orbits, tried, settings).values())

    prior = diagnosis.erratic_share * (diagnosis.faulty_probability if are_new else 1.0 / diagnosis.step_nights)
    best, highest = dict[str, float](), -math.inf
    for factor in diagnosis.erratic_factors:
        errors_arcsec = {name: factor * records[name].registered.sigma_arcsec for name in names}
        if (found := log_evidence(errors_arcsec)) < highest:
            break
        best, highest = errors_arcsec, found
    # Sensors that do as well without it are cleared one by one.
    for name in names:
        fewer = {other: size for other, size in best.items() if other != name}
        if fewer and (found := log_evidence(fewer)) > highest + math.log(diagnosis.erratic_clearing_odds):
            best, highest = fewer, found
    return best if highest + math.log(prior) > posterior.log_evidence else {}


def _is_strained(posterior: FaultPosterior) -> bool:
    """Whether much is left to explain. With a fault that is about to be believed, a third of that is enough."""
    fault = next((each for each in posterior.faults[:1] if each.probability > 0.5), None)
    counts = [
        witness.models.probabilities(witness.effect_of(fault) if fault else None)
        @ [sum(not cause.before_first_track for cause in causes) for causes in witness.models.causes]
        for witness in posterior.witnesses.values()
    ]
    tracks = np.mean([len(witness.starts) for witness in posterior.witnesses.values()])
    many = max(_MANY_CAUSES, _MANY_CAUSES_A_TRACK * float(tracks))
    return bool(np.mean(counts) >= (many / 3.0 if fault else many))
