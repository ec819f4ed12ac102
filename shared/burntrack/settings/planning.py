"""What a telescope can do in a night, and how the tracks that it could take are ranked."""

from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class ObservingLimits(SettingsGroup):
    """These belong to one telescope, so they come with each request for a plan and not from the settings file."""

    tracks: PositiveInt | None = None
    """The most tracks to plan. By default, as many as fit into the night."""
    track_s: Annotated[float, Field(ge=10.0, le=3600.0)] = 240.0
    """How long a track lasts. A few minutes give the rates as well as the angles."""
    slew_s: Annotated[float, Field(ge=0.0, le=3600.0)] = 60.0
    """From the end of one track to the start of the next."""
    field_deg: Annotated[float, Field(ge=0.01, le=30.0)] = 0.5
    """The width of the field of view, by which the search for a missing object steps."""
    min_elevation_deg: Annotated[float, Field(ge=0.0, le=90.0)] = 20.0
    """Lower down, refraction and extinction spoil the angles."""
    max_sun_elevation_deg: Annotated[float, Field(ge=-90.0, le=0.0)] = -12.0
    """The end of nautical twilight."""
    min_moon_separation_deg: Annotated[float, Field(ge=0.0, le=180.0)] = 15.0
    """Nearer to a full Moon, its glare hides a faint object. This shrinks with the root of the Moon's lit share."""
    max_phase_deg: Annotated[float, Field(ge=0.0, le=180.0)] = 90.0
    """The angle at the object between the Sun and the telescope. Beyond a right angle, mostly its dark side shows."""


class PlanningSettings(SettingsGroup):
    """A priority is in days of delay saved in learning of a maneuver, for each track that is spent in vain."""

    suspected_priority: PositiveFloat = 60.0
    """A suspected maneuver goes before all else, since one more track usually settles it."""
    approach_priority: PositiveFloat = 50.0
    """A close approach that is certain, very near and a day away. It falls with the probability and the days to go."""
    approach_km: PositiveFloat = 15.0
    """At this distance it is halved. The belt has hundreds of passes a week within 50 km, and most need no track."""
    custody_priority: PositiveFloat = 40.0
    """What fading custody raises a priority to: far more than any forecast, so that no object is given up for one."""
    unseen_priority: PositiveFloat = 7.0
    """The most that the chance of an unseen maneuver counts. No forecast is good for higher odds."""
    doubtful_priority: PositiveFloat = 3.0
    """An object whose latest track may be another's."""
    new_priority: PositiveFloat = 3.0
    """An object without a track. For one that tracks started, it falls to zero at `established_tracks`."""
    established_tracks: PositiveInt = 10
    """With so many tracks, a new object's orbit is about as good as any."""
    custody_days: PositiveFloat = 9.5
    """Unseen for this long, an object has half of `custody_priority`: a cloudy spell before it would count as lost."""
    custody_sigma_deg: PositiveFloat = 0.1
    """It has as much with this sigma along its orbit, at which it may miss a field half a degree wide."""
    overdue_days: PositiveFloat = 8.0
    """From this wait on custody outranks any forecast. So an object that stays unseen while others are tracked has been
    looked for in vain, and is searched for."""
    missing_share: Probability = 0.1
    """If this share of the objects in view are missing at once, it is as likely that the plan is not being followed."""
    field_overlap: Probability = 0.1
    """The share of their width that neighbouring fields of a search have in common, for errors of pointing."""
    fading_days: PositiveFloat = 30.0
    """Unseen for longer, an object is ever less likely to be found, and its priority falls as the age squared."""
    oldest_days: PositiveFloat = 90.0
    """An older orbit is not pointed at. The object needs a search, or a new first orbit."""
    most_tracks_per_object: PositiveInt = 3
    """In one night. More add little to its orbit."""
    repeat_share: Probability = 0.01
    """What each further track of a night keeps of the priority, unless it may confirm a maneuver."""
    repeat_gap_minutes: PositiveFloat = 60.0
    """Between an object's tracks. Closer ones see the same part of its orbit."""
