"""Tuning values of sensor calibration and fault diagnosis. Margins are natural logarithms of odds."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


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
