"""An object's own process noise, which the filter learns in size and in kind."""

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class NoiseKind(SettingsGroup):
    """One kind of random force at its lowest level."""

    name: str
    levels: PositiveInt
    """Above none at all."""
    in_plane_mps_sqrt_day: NonNegativeFloat = 0.0
    """A velocity random walk, radially and along the track."""
    normal_mps_sqrt_day: NonNegativeFloat = 0.0
    """Likewise across the plane."""
    srp_wander_fraction_sqrt_day: NonNegativeFloat = 0.0
    """A random walk of B."""
    srp_flicker_sqrt_day: NonNegativeFloat = 0.0
    """White noise on B: the share by which its mean over a day varies."""
    srp_sideways_sqrt_day: NonNegativeFloat = 0.0
    """Likewise for radiation pressure in any direction."""
    srp_slow_sideways_sqrt_day: NonNegativeFloat = 0.0
    """Likewise, if it keeps its direction in space for a turn or more. That moves only the eccentricity, which tracks
    show far less well than the drift, so a level of the faster kind cannot stand for it."""


class NoiseSettings(SettingsGroup):
    kinds: tuple[NoiseKind, ...] = (
        NoiseKind(name="small impulses in the plane", levels=4, in_plane_mps_sqrt_day=2.5e-4),
        NoiseKind(name="small impulses across the plane", levels=3, normal_mps_sqrt_day=1e-3),
        NoiseKind(name="wandering radiation pressure", levels=3, srp_wander_fraction_sqrt_day=0.012),
        NoiseKind(name="flickering radiation pressure", levels=4, srp_flicker_sqrt_day=0.01),
        NoiseKind(name="sideways radiation pressure", levels=4, srp_sideways_sqrt_day=0.008),
        NoiseKind(name="slowly turning radiation pressure", levels=3, srp_slow_sideways_sqrt_day=0.015),
    )
    """Momentum dumps of up to about 10 mm/s a day; a changing attitude; a tumble; a sheet that reflects sunlight
    aside as it tumbles, in hours or in days. Each kind has a level of its own in every hypothesis."""
    level_factor: PositiveFloat = 3.0
    """From one level to the next. No noise is then further than a factor of 1.7 from a level."""
    lowest_level_probability: Probability = 0.05
    """For a new object and each kind. Each further level is half as likely. Once an object is known to be alive,
    all its levels of impulses are equally likely."""
    light_srp_m2_kg: PositiveFloat = 0.2
    """No satellite has a larger B. What does is taken for a sheet."""
    steady_sheet_probability: Probability = 0.03
    """That a sheet has none of a kind of radiation noise. The levels above are equally likely."""
    sunward_sheet_probability: Probability = 0.2
    """That a sheet is pushed only away from the Sun, since it is dull or spins fast. Most reflect light aside."""
    unknown_srp_m2_kg: tuple[PositiveFloat, ...] = (0.3, 1.5, 8.0)
    """Values of B that are tried for an object that was taken to be much denser."""
    unknown_srp_probability: Probability = 0.003
    """Of each, for a new object."""
    relearning_share: Probability = 0.3
    """Levels are drawn anew at this rate, over the time that an object has been watched: often while little is
    known, and then ever more rarely."""
    change_days: PositiveFloat = 500.0
    """The expected wait for that grows no longer than this, since satellites are retired and tumbles change."""
    dump_mps: PositiveFloat = 0.012
    """A maneuver this small may be a momentum dump. It is reported, but does not make the next one more likely."""
    most_levels: PositiveInt = 6
    """Combinations of levels kept for one history of maneuvers. Bounds the work per track."""
    predicting_probability: Probability = 0.02
    """The noise of hypotheses this likely goes into gating and predictions."""


class LivenessSettings(SettingsGroup):
    active_probability: Probability = 0.5
    """That an object of unknown type can maneuver. The rates of burns and thrust are those of such an object."""
    silent_days: PositiveFloat = 40.0
    """The odds of that fall by a factor of e for so many days without a maneuver: two cycles of station keeping."""
    waking_share: Probability = 0.003
    """What a dead object keeps of those rates, since tanks vent, batteries burst and satellites wake."""
