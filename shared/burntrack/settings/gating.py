"""Tuning values of gating. Margins are natural logarithms of odds: 7 is a thousand to one."""

from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from burntrack.settings.group import SettingsGroup


class ScreeningSettings(SettingsGroup):
    nearest_objects: PositiveInt = 16
    """Weighed for each track: twice the fullest slot."""
    nearest_objects_if_unexplained: PositiveInt = 64
    """Weighed, as far out as a large burn reaches, for a track that none of the nearest explains."""
    most_candidates: PositiveInt = 8
    """Per track. Bounds the size of the groups."""
    margin: PositiveFloat = 11.0
    """An object this much less likely than a track's best explanation is no candidate."""
    widest_reach_deg: PositiveFloat = 30.0
    """An object further than this from its prediction is found again by linking."""
    spread_factor: Annotated[float, Field(ge=1.0)] = 1.5
    """Widens a moment-matched estimate's sigmas, since one Gaussian has thinner tails than the filter's mixture."""
    floor_arcsec: PositiveFloat = 0.7
    """Added to a track's error: what half an hour of Keplerian motion and a circular arc leave out."""
    routine_days: PositiveFloat | None = None
    """Expected spacing of east-west maneuvers, and of north-south ones. This and the next five are for gating alone;
    left out, they follow `tracking.full.burns`."""
    east_west_mps: PositiveFloat | None = None
    """Sigma of a routine east-west maneuver."""
    north_south_mps: PositiveFloat | None = None
    """Sigma of a routine north-south burn."""
    unusual_days: PositiveFloat | None = None
    """Expected spacing of relocations, and of large burns."""
    relocation_mps: PositiveFloat | None = None
    """Sigma of the start of a drift."""
    large_mps: PositiveFloat | None = None
    """Sigma per axis of a large burn, for an object without a delta-v limit of its own."""
    refresh_days: PositiveFloat = 5.0
    """A candidate's moment-matched estimate is brought forward once it is this old, so that no span is flown often."""


class ClutterSettings(SettingsGroup):
    """How dense the tracks of uncatalogued objects are, against those of one catalogued object."""

    field_objects: PositiveFloat = 100.0
    """Uncatalogued objects spread over the sky round the belt."""
    field_area_deg2: PositiveFloat = 10_000.0
    """The belt, to 14 deg on either side."""
    field_rate_arcsec_s: PositiveFloat = 6.0
    """Range of their rates on each axis: 15 deg of inclination swings the declination by 4 arcsec/s."""
    neighbours: PositiveFloat = 0.02
    """Uncatalogued objects in a catalogued one's slot, and as many again along its orbit."""
    slot_deg: PositiveFloat = 0.05
    """Spread of a slot's occupants in longitude and in inclination."""
    along_orbit_deg: PositiveFloat = 3.0
    """Spread in longitude of the neighbours outside the slot."""
