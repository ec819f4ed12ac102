"""All tuning values of a catalog. Margins are natural logarithms of odds: 7 is a thousand to one."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings_group import Probability, SettingsGroup
from burntrack.tracking.settings import TrackingSettings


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
    """Widens a sketch's sigmas, since one Gaussian has thinner tails than the filter's mixture."""
    floor_arcsec: PositiveFloat = 0.7
    """Added to a track's error: what half an hour of Keplerian motion and a circular arc leave out."""
    routine_days: PositiveFloat = 20.0
    """Expected spacing of east-west maneuvers, and of north-south ones."""
    east_west_mps: PositiveFloat = 0.12
    """A generous routine east-west burn."""
    north_south_mps: PositiveFloat = 2.5
    """A generous routine north-south burn."""
    unusual_days: PositiveFloat = 300.0
    """Expected spacing of relocations, and of large burns."""
    relocation_mps: PositiveFloat = 2.5
    """Starts a drift of about a degree a day."""
    large_mps: PositiveFloat = 15.0
    """Per axis; three sigma is about the most that the filter follows."""
    refresh_days: PositiveFloat = 5.0
    """A candidate's sketch is brought forward once it is this old, so that no span is flown often."""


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


class AssignmentSettings(SettingsGroup):
    wrong_label_probability: Probability = 0.02
    """Telescopes that are pointed at one satellite sometimes measure another."""
    trial_margin: PositiveFloat = 7.0
    """The filter runs for a rival that may be no further behind the likeliest assignment than this."""
    maneuver_trial_margin: PositiveFloat = 4.0
    """Likewise where the rival needs a maneuver for a track that another explains without; that costs far more."""
    keep_margin: PositiveFloat = 16.0
    """A rival whose steps are already made lives on while it is no further behind: more than a maneuver's lead over
    a stray."""
    stranger_margin: PositiveFloat = 2.5
    """What each further track on a maneuvered object's new orbit adds against their all being a stranger's: the
    object has again not been seen on its old orbit."""
    most_branches: PositiveInt = 10
    """Rival assignments kept for one set of objects."""
    open_tracks: PositiveInt = 6
    """A doubt is closed when an object has had this many tracks since."""
    open_days: PositiveFloat = 14.0
    """Or after this long."""
    certain_probability: Probability = 0.999
    """Below this a track is reported as doubtful. So is one that needs a maneuver, until the next."""
    naming_probability: Probability = 0.6
    """Where two tracked objects may have been swapped, as identical element sets allow, their tracks name an object
    only if it is this likely. A name by the toss of a coin would mislead."""


class DiscoverySettings(SettingsGroup):
    pool_days: PositiveFloat = 12.0
    """How long an uncorrelated track waits for others: about the time between a satellite's maneuvers."""
    labelled_pool_days: PositiveFloat = 45.0
    """Likewise for one whose label has no orbit yet."""
    pool_tracks: PositiveInt = 6000
    """The oldest go first. Bounds the stored state."""
    most_searches: PositiveInt = 1500
    """Per day. Bounds the work when a survey starts from an empty catalog."""
    partners: PositiveInt = 20
    """Earlier tracks tried with each new one: four passes over a full slot."""
    beam: PositiveInt = 6
    """Rival sets of tracks that grow side by side."""
    tracks_alone: Annotated[int, Field(ge=3)] = 3
    """Consistent tracks that start an object, if they share a label or nothing else is near."""
    tracks_in_crowd: Annotated[int, Field(ge=3)] = 4
    """Otherwise. Any three tracks from one slot fit some orbit."""
    ambiguity_margin: PositiveFloat = 3.0
    """A set of tracks waits while another set of its size is this close."""
    fit_probability: Probability = 0.999
    """The chi-squared quantile that a fit, and each track added to it, must pass."""
    floor_arcsec: NonNegativeFloat = 0.3
    """Added to each track's shared error: the fit has no process noise."""
    motion_sigma_fraction: PositiveFloat = 3e-4
    """A first orbit's period is at least this well known: 0.1 deg a day at GEO, so its next track is in reach."""
    region_samples: PositiveInt = 400
    """Of the admissible region, where no near-circular orbit links a track."""
    recovery_mps: PositiveFloat = 300.0
    """The largest single burn by which a lost object is taken to have reached a new orbit that crosses its old one."""
    crossing_km: PositiveFloat = 10.0
    """One sigma of how near the two orbits pass, beyond their own errors: a long burn is no single impulse."""
    nearby_mps: PositiveFloat = 10.0
    """A new orbit this near to that of an overdue object is that object's, even if they do not cross."""
    overdue_revisits: PositiveFloat = 2.0
    """An object is overdue after this many of its usual gaps between tracks."""


class CalibrationSettings(SettingsGroup):
    enabled: bool = True
    """Whether estimates of noise and bias are applied. They are reported either way."""
    biased_probability: Probability = 0.2
    """Prior that a sensor has a pointing bias or a clock offset beyond those registered."""
    bias_sigma_fraction: PositiveFloat = 1.0
    """Size of such a bias, as a share of the noise per point."""
    clock_sigma_s: PositiveFloat = 0.1
    """Size of such an offset: a shutter's delay."""
    clean_fraction: Probability = 0.02
    """Of those two sizes, what a sensor without such errors still has."""
    track_sigma_fraction: PositiveFloat = 0.35
    """First guess at the error that a track's points share, as a share of their noise. Real tracks show 0.1 to 0.8."""
    track_sigma_spread: Annotated[float, Field(gt=1.0)] = 2.5
    """The factor by which that guess may be off, at one sigma."""
    doubt_probability: Probability = 0.45
    """While some sensor is this likely to be biased, all are used with caution: tracks are taken to share an error
    unless shown not to, and estimates are widened for the bias that no track can show."""
    trial_tracks: PositiveInt = 6
    """A new sensor is used with the same caution for so many tracks, or until they halve the odds of a bias."""
    memory_days: PositiveFloat = 365.0
    """Evidence fades by 1/e in this time, since sensors change."""
    memory_tracks: PositiveInt = 3000
    """And never counts for more than so many tracks, whose errors are not independent without limit."""
    outlier_distance_squared: PositiveFloat = 25.0
    """A track this far from its prediction speaks of a maneuver, not of the sensor."""
    change_sigmas: PositiveFloat = 2.0
    """An estimate is applied once it is this far from the value in use."""
    change_fraction: Probability = 0.1
    """And differs from it by this share of the noise. Rare changes keep a late track's effects local."""


class DiagnosisSettings(SettingsGroup):
    enabled: bool = True
    """Whether sensors are checked for a wrong aberration setting, clock, pointing or site, and corrected."""
    horizon_deg: float = -2.0
    """A target below this elevation cannot have been seen, even from a mountain."""
    least_fault_arcsec: PositiveFloat = 4.0
    """Smaller offsets are left to calibration."""
    clock_sigma_s: PositiveFloat = 20.0
    """Size of a clock fault: GPS time and TAI are 18 s and 37 s from UTC."""
    pointing_sigma_arcsec: PositiveFloat = 100.0
    """Size of a pointing fault."""
    site_sigma_km: PositiveFloat = 20.0
    """Size of an error in the site's place; a tenth of it in height."""
    catalog_sigma_arcsec: PositiveFloat = 10.0
    """Error in longitude that all first orbits may share, as element sets do, and that no sensor is blamed for."""
    margin: PositiveFloat = 4.0
    """How much likelier than none a fault must be in a new sensor. Twice this in a proven one."""
    proven_tracks: PositiveInt = 15
    """A sensor is proven by this many tracks that met a sharp prediction."""
    least_objects: PositiveInt = 3
    """One night shows a fault only on so many objects, since fewer may have maneuvered alike."""
    most_objects: PositiveInt = 150
    """Looked at per sensor and night. Bounds the work."""
    arc_tracks: Annotated[int, Field(ge=6)] = 7
    """With few objects, one orbit is fitted to this many of an object's latest tracks: twice what fixes it."""
    retrial_margin: PositiveFloat = 20.0
    """A fault that such a fit suggests must make the object's tracks this much likelier to the filter: more than a
    maneuver costs, since one burn can mimic a fault over a short arc."""
    rewind_days: NonNegativeFloat = 45.0
    """How far back tracks are assigned again when a fault is found late."""
    held_share: Probability = 0.75
    """A sensor's night is held back when this share of well-known objects would need a maneuver."""
    held_objects: PositiveInt = 6
    """And they are at least so many."""


class Settings(SettingsGroup):
    tracking: TrackingSettings = TrackingSettings()
    screening: ScreeningSettings = ScreeningSettings()
    clutter: ClutterSettings = ClutterSettings()
    assignment: AssignmentSettings = AssignmentSettings()
    discovery: DiscoverySettings = DiscoverySettings()
    calibration: CalibrationSettings = CalibrationSettings()
    diagnosis: DiagnosisSettings = DiagnosisSettings()
