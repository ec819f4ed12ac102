"""Tuning values of assignment and track initiation. Margins are natural logarithms of odds."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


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
