"""How an object's habits are learned."""

from pydantic import PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class HabitSettings(SettingsGroup):
    enabled: bool = True
    """Whether past maneuvers shape the priors."""
    remembered: PositiveInt = 8
    """Latest maneuvers of a kind that make its habit, so that it follows the seasons."""
    prior_maneuvers: PositiveFloat = 0.3
    """How many seen maneuvers the broad priors are worth. Below one, since most objects never maneuver at all."""
    style_prior_maneuvers: PositiveFloat = 2.0
    """How many seen maneuvers the priors of free patterns and of off-axis burns are worth."""
    trust: Probability = 0.97
    """The most prior that a habit may take. The rest stays broad, so a break from it is still seen."""
    size_spread_fraction: PositiveFloat = 0.25
    """Least spread of a habit's delta-v, as a share of its size, after one maneuver; it narrows with more."""
    target_spread_mps: PositiveFloat = 0.03
    """Least spread of the eccentricity that a pair leaves, as delta-v, after one maneuver; it narrows with more."""
    least_cant_fraction: PositiveFloat = 0.025
    """What north-south burns must have off their axis to be a habit: five times their alignment error."""
    hour_spread: PositiveFloat = 1.0
    """Hours of smoothing on each past burn's time of day."""
    spacing_spread_fraction: PositiveFloat = 0.02
    """Least spread of the spacing, as a share of it."""
    off_habit_share: Probability = 0.08
    """Prior that a habitual burn comes at an odd hour, and again that it comes on an odd day."""
    shortest_spacing_days: PositiveFloat = 4.0
    """Burns closer than this are no rhythm to learn. A run of small ones is the sign of low thrust."""
    lone_second_share: Probability = 0.2
    """Prior that the first burn of a habitual pair is too small to see."""
    unusual_size_factor: PositiveFloat = 3.0
    """A maneuver this many times larger or smaller than the median is no part of the habit."""
    remembered_campaigns: PositiveInt = 2
    """Latest unusual maneuvers that are expected again, burn for burn."""
    repeat_share: Probability = 0.5
    """Prior that an unusual maneuver is one of a series, and not a single event."""
    lag_spread_minutes: PositiveFloat = 20.0
    """Least spread of the time from one burn of a repeated campaign to the next."""
    forecast_probability: Probability = 0.8
    """What the forecast window aims to hold."""
    slot_days: PositiveFloat = 60.0
    """Longitudes over this span define the slot: a few cycles of station keeping."""
    widest_slot_deg: PositiveFloat = 0.5
    """Half-width beyond which an object is drifting, not keeping a slot."""
    slot_margin_deg: PositiveFloat = 0.05
    """Beyond twice its half-width and this margin, an object has left its slot."""
