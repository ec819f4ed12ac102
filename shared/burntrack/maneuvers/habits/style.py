"""How an object's operator flies: how often in free patterns, how often off the axes, and with burns of what size.

Each share starts at its setting and moves to the mean of its posterior probability over past maneuvers. So an operator
who has always flown the textbook pair is believed sooner, and one who never has is doubted for longer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from burntrack.beliefs.outcomes import Burn, largest
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.settings.gaussian_sum import FullSettings

# Burns of the usual size lie within a factor of three of it, at one sigma; this share is of any size at all.
_LOG_SIZE_SIGMA, _ANY_SIZE_SHARE = 1.1, 0.3
# One Gaussian prior serves for sizes within about a factor of two to either side of its sigma.
_LOG_SIZE_BAND = 1.4


@dataclass(frozen=True)
class Style:
    free_share: float
    """Of east-west maneuvers, those that follow none of the filter's families."""
    off_axis_shares: tuple[float, float]
    """Of north-south maneuvers and of the rest, those that point further off their axes than their family expects."""
    usual_mps: float
    """The typical size of an east-west maneuver's largest burn."""
    log_size_range: float
    """The log of the largest size considered over the least."""

    def size_share(self, size_mps: float) -> float:
        """The prior that the burns of a free pattern are of about this size."""
        sigmas = math.log(size_mps / self.usual_mps) / _LOG_SIZE_SIGMA
        usual = math.exp(-0.5 * sigmas**2) / (math.sqrt(math.tau) * _LOG_SIZE_SIGMA)
        return _LOG_SIZE_BAND * ((1.0 - _ANY_SIZE_SHARE) * usual + _ANY_SIZE_SHARE / self.log_size_range)


def learn_style(history: Sequence[PastManeuver], settings: FullSettings) -> Style:
    habits, prior = settings.habits, settings.reports.reconstruction
    known = [past for past in history if past.burns and habits.enabled]
    north_south = [past for past in known if past.kind == "NS"]
    east_west = [past for past in known if past.kind == "EW"]

    def share(start: float, seen: Sequence[float]) -> float:
        return (habits.style_prior_maneuvers * start + sum(seen)) / (habits.style_prior_maneuvers + len(seen))

    # A small burn's cant seldom shows, but a design that cants its north-south thrusters is likely to cant the others.
    canted = [float(_is_canted(largest(past.burns), habits.least_cant_fraction)) for past in north_south]
    sizes_mps = [settings.burns.east_west_mps, *(largest(past.burns).size_mps for past in east_west)]
    return Style(
        free_share=share(prior.free_share, [past.free_probability for past in east_west]),
        off_axis_shares=(
            share(prior.off_axis_share, [past.off_axis_probability for past in north_south]),
            share(prior.off_axis_share, [*(past.off_axis_probability for past in east_west), *canted]),
        ),
        usual_mps=math.exp(fmean(math.log(max(size, prior.least_size_mps)) for size in sizes_mps)),
        log_size_range=max(math.log(settings.burns.max_delta_v_mps / prior.least_size_mps), _LOG_SIZE_BAND),
    )


def _is_canted(burn: Burn, least_fraction: float) -> bool:
    return bool(abs(burn.dv_rtn_mps[0]) - 2.0 * burn.dv_sigma_rtn_mps[0] > least_fraction * burn.size_mps)
