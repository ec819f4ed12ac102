"""Which of the bodies that left a breakup is the parent.

Angles cannot tell, since every orbit passes through the same point. Mass can: the heavy body recoils least, and keeps
about the B that it had. Speeds and B are taken to be log-normal, for the parent and for a piece.
"""

import math
from collections.abc import Sequence

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SRP
from burntrack.cataloging.breakups.origin import Origin, Separation
from burntrack.estimation.mixture import log_sum
from burntrack.settings.breakups import BreakupSettings

# One parent in ten is so changed that its B says nothing.
_TRANSFORMED = 0.1


def remnant_probabilities(bodies: Sequence[Separation], origin: Origin, settings: BreakupSettings) -> Floats:
    """Of each body being the parent, and last of none of them being it."""
    seen = settings.parent_seen_probability
    log_odds = [math.log(seen / len(bodies)) + _log_likeness(each, origin, settings) for each in bodies]
    log_odds.append(math.log(1.0 - seen))
    return np.exp(np.array(log_odds) - log_sum(log_odds))


def _log_likeness(body: Separation, origin: Origin, settings: BreakupSettings) -> float:
    """The log of how much likelier its speed and B are for the parent than for a piece."""
    speed, spread = math.hypot(*body.burn.dv_rtn_mps, *body.burn.dv_sigma_rtn_mps), math.log(settings.speed_spread)
    by_speed = _log_normal(speed / settings.parent_kick_mps, spread) - _log_normal(speed / settings.piece_mps, spread)

    old_sigma = math.sqrt(origin.parent.covariance[SRP, SRP])
    old, new = max(origin.parent.mean[SRP], old_sigma), max(body.srp_m2_kg, body.srp_sigma_m2_kg)
    error = body.srp_sigma_m2_kg / new
    as_parent = _log_normal(new / old, math.hypot(error, old_sigma / old, settings.parent_srp_change_fraction))
    as_piece = _log_normal(new / settings.piece_srp_m2_kg, math.hypot(error, math.log(settings.piece_srp_spread)))
    return by_speed + math.log(_TRANSFORMED + (1.0 - _TRANSFORMED) * math.exp(as_parent - as_piece))


def _log_normal(ratio: float, sigma: float) -> float:
    """The log density of log(ratio), up to a constant."""
    return -0.5 * (math.log(ratio) / sigma) ** 2 - math.log(sigma)
