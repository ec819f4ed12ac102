"""When a telescope can see an object: high enough, sunlit, from its bright side, and clear of the Moon."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import angles
from burntrack.astro.almanac import MOON, SUN, almanac_rows
from burntrack.astro.constants import AU_KM, EARTH_RADIUS_KM, SUN_RADIUS_KM
from burntrack.inputs import Sensor
from burntrack.settings.planning import ObservingLimits

OBSTACLES = (
    "too low",
    "in the Earth's shadow whenever it is up",
    "lit from behind whenever it is up",
    "too near the Moon",
)
"""In the order in which `Sky.conditions` tests them."""

# The Earth's air dims the sunlight that grazes it, and the edge may be crossed between two nodes.
_SHADOW_MARGIN_KM = 100.0
_PENUMBRA_SLOPE = (SUN_RADIUS_KM + EARTH_RADIUS_KM) / (0.98 * AU_KM)
# The Moon's disc, which hides an object even when it is new, and as much again.
_LEAST_MOON_SEPARATION_DEG = 0.5
# The Moon's upper limb, lifted by refraction, has set when its centre is this low.
_MOONSET_DEG = -0.85


@dataclass(frozen=True, eq=False)
class Sky:
    """A site's view at each node of a night. All are (nodes, 3) in GCRF, and but for `site` unit vectors."""

    site: Floats
    zenith: Floats
    sun: Floats
    moon: Floats
    """From the site: its parallax is up to a degree."""

    @staticmethod
    def of(sensor: Sensor, nodes: Floats) -> "Sky":
        rows, to_earth = almanac_rows(nodes)
        site = angles.observers(sensor, nodes)[:, :3]
        zenith = angles.directions(np.radians([sensor.longitude_deg]), np.radians([sensor.latitude_deg]))[0] @ to_earth
        return Sky(site, zenith, _unit(rows[:, SUN : SUN + 3]), _unit(rows[:, MOON : MOON + 3] - site))

    @property
    def moon_lit_share(self) -> Floats:
        return (1.0 - _dot(self.moon, self.sun)) / 2.0

    def conditions(self, positions: Floats, limits: ObservingLimits) -> tuple[Booleans, Floats]:
        """For `positions` (n, nodes, 3): where each of `OBSTACLES` is absent (4, n, nodes), and sin(elevation)."""
        line = _unit(positions - self.site)
        heights, behind = _dot(line, self.zenith), -_dot(positions, self.sun)
        shadow_km = EARTH_RADIUS_KM + _SHADOW_MARGIN_KM + _PENUMBRA_SLOPE * behind
        glare_deg = limits.min_moon_separation_deg * np.sqrt(self.moon_lit_share)
        moon_is_down = _dot(self.moon, self.zenith) < math.sin(math.radians(_MOONSET_DEG))
        clear = (
            heights >= math.sin(math.radians(limits.min_elevation_deg)),
            (behind < 0.0) | (_dot(positions, positions) - behind**2 > shadow_km**2),
            -_dot(line, self.sun) >= math.cos(math.radians(limits.max_phase_deg)),
            moon_is_down | (_dot(line, self.moon) < np.cos(np.radians(glare_deg.clip(_LEAST_MOON_SEPARATION_DEG)))),
        )
        return np.array(clear), heights


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt(_dot(vectors, vectors))[..., None])


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))
