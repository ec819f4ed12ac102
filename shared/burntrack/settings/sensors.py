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
    alike_probability: Probability = 0.67
    """That a sensor's shared error is like that of the network's others, as with one star catalog and software."""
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
    faulty_probability: Probability = 0.05
    """Prior that a new sensor has a gross fault from the start."""
    step_nights: Annotated[float, Field(ge=10.0)] = 300.0
    """Nights between two faults that set in, and likewise between two single bad nights: about one a year of each."""
    repair_nights: Annotated[float, Field(ge=2.0)] = 30.0
    """Nights that a fault lasts before someone mends it."""
    clock_share: Annotated[float, Field(gt=0.0, le=0.6)] = 0.55
    """Of faults, those of the clock, which observers report most often."""
    site_share: Annotated[float, Field(gt=0.0, lt=0.4)] = 0.3
    """Of faults, those of the site. The rest are of the pointing."""
    switch_share: Probability = 0.1
    """Against those, how often new software switches the aberration on or off."""
    erratic_share: Probability = 0.2
    """Against those again, how often a sensor's tracks are off by amounts that follow no pattern."""
    erratic_factors: tuple[PositiveFloat, ...] = (2.0, 6.0, 18.0, 54.0)
    """By how much they then are, in multiples of its noise per point."""
    erratic_clearing_odds: PositiveFloat = 20.0
    """Where a network is erratic, what it takes to show that one of its sensors is not."""
    unstated_angles_probability: Probability = 0.3
    """Prior that a sensor whose `angles` is left unset gives astrometric ones, as plate solvers do."""
    stated_angles_probability: Probability = 0.02
    """Prior that a stated `angles` is wrong."""
    clock_sigma_s: PositiveFloat = 20.0
    """Size of a large clock fault: GPS time and TAI are 18 s and 37 s from UTC. Sizes down to 1 % of it are tried."""
    pointing_sigma_arcsec: PositiveFloat = 100.0
    """Likewise of a pointing fault."""
    site_sigma_km: PositiveFloat = 20.0
    """Likewise of an error in the site's place; a fifth of it in height."""
    least_fault_arcsec: PositiveFloat = 4.0
    """Smaller constant offsets are left to calibration."""
    least_step_fraction: PositiveFloat = 1.5
    """A step of less than this share of the noise per point is neither corrected nor warned of."""
    correction_probability: Probability = 0.999
    """A fault is corrected once it is this likely, as to its sensor, its dates and its size."""
    warning_probability: Probability = 0.15
    """A fault that the tracks speak for is warned of, and allowed for in the covariance, from this probability on."""
    suspect_share: Probability = 0.02
    """Where some fault is more likely than not, so is every sensor with this share of it."""
    rival_probability: Probability = 0.01
    """A maneuver stays suspected while a fault or a bad first orbit explains it with this probability."""
    crowd_sigmas: PositiveFloat = 3.0
    """An object is no witness on a night when its unexpected tracks outnumber its usual ones by so many sigmas."""
    least_objects: PositiveInt = 3
    """A fault that fewer objects show has to meet `retrial_margin`, since they may have maneuvered alike."""
    retrial_margin: PositiveFloat = 20.0
    """How much likelier it must then make their tracks: more than a maneuver costs."""
    margin: PositiveFloat = 4.0
    """How much likelier than none a wrong sign or time zone must be in a new sensor. Twice this in a proven one."""
    proven_tracks: PositiveInt = 15
    """A sensor is proven by this many tracks that met a sharp prediction."""
    trial_nights: PositiveInt = 7
    """A new sensor is reviewed on so many nights, whatever its tracks look like."""
    surprised_share: Probability = 0.3
    """Any other is reviewed when this share of a night's tracks are unexpected, and when a maneuver is raised."""
    window_nights: PositiveInt = 14
    """The nights with tracks that a review looks back over: about a cycle of station keeping."""
    arc_tracks: Annotated[int, Field(ge=6)] = 7
    """About twice the tracks that fix an orbit. A review looks at three times as many of each object."""
    objects_per_sensor: PositiveInt = 16
    """Sampled from a sensor's night. More would add little, since a fault moves them all."""
    most_objects: PositiveInt = 150
    """Sampled in all. Bounds the work."""
    floor_fraction: PositiveFloat = 0.4
    """The error that a review lets a track's points share beyond what is known, as a share of their noise."""
    least_acceleration_mps_sqrt_day: PositiveFloat = 2e-4
    """The velocity random walk that a review allows every object."""
    accelerations: tuple[tuple[PositiveFloat, Probability], ...] = ((2e-3, 0.2), (0.02, 0.05), (0.2, 0.05), (3.0, 0.01))
    """Larger ones, with their priors: a satellite's shape, light debris, electric station keeping, orbit raising."""
    cross_axis_fraction: PositiveFloat = 0.05
    """What a review lets a burn leak into its other axes: generous, so that no odd burn is blamed on a sensor."""
    stray_probability: Probability = 0.02
    """Prior that a track near an object is of something else, or has a bad plate solution."""
    stray_sigmas_arcsec: tuple[PositiveFloat, ...] = (15.0, 200.0, 3000.0)
    """How far off it then is: a bad solution, a neighbour in the slot, a wrong label."""
    catalog_sigma_arcsec: PositiveFloat = 10.0
    """Error in longitude that all first orbits may share, as element sets do, and that no sensor is blamed for."""
    catalog_share: NonNegativeFloat = 0.2
    """Of their other errors, the share that they may have in common."""
    rewind_days: NonNegativeFloat = 45.0
    """How far back tracks are assigned again when a fault is found late."""
    held_share: Probability = 0.75
    """A sensor's night is held back when this share of well-known objects would need a maneuver."""
    held_objects: PositiveInt = 6
    """And they are at least so many."""
    longest_pause_days: PositiveFloat = 180.0
    """Tracks dated further than this beyond all others are held back: a mistyped year is likelier than such a pause."""
    resuming_nights: PositiveInt = 3
    """Until there are so many nights of them."""
