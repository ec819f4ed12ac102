"""Tuning values of predictions through expected maneuvers."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup


class PredictionSettings(SettingsGroup):
    futures: Annotated[int, Field(ge=200)] = 2000
    """Sampled sequences of burns. The mean is then good to 2 % of the stated sigma."""
    branch_probability: Probability = 0.12
    """Neighbouring days of the next east-west maneuver are pooled until they hold this, so there are few branches."""
    least_probability: Probability = 0.01
    """Less likely branches are pooled into one."""
    neglected_probability: Probability = 0.005
    """The most extreme hypotheses are left out up to this: a huge unseen burn would swamp the sigma."""
    ending_share: Probability = 0.004
    """Prior that an established habit ends at any one maneuver: ten years of a two-week cycle."""
    odd_spacing_sigmas: PositiveFloat = 3.0
    """A past spacing this far from the usual one was off the habit. The share of those is learned for each object."""
    same_day_probability: Probability = 0.4
    """That an operator who keeps no calendar repeats a spacing to the day. Each repeat is evidence of a calendar."""
    other_node_share: Probability = 0.2
    """That a north-south burn comes at the opposite node. The orbit is the same after either, so tracks seldom tell."""
    chance_share: Probability = 0.2
    """Prior that a single maneuver is the start of no habit. It falls by this factor with each further one."""
    unknown_spacing_fraction: PositiveFloat = 0.4
    """Spread of the wait for a second maneuver of a kind, as a share of the spacing that operators commonly use."""
    return_gain: PositiveFloat = 1.3
    """The share of a longitude error that the next cycle takes back: one on a calendar, two between two limits."""
    return_gain_sigma: PositiveFloat = 0.5
    """How far an operator may be from that, before their own maneuvers show it."""
    drift_spread_deg_day: PositiveFloat = 0.002
    """Least spread of the drift that a maneuver leaves, after one maneuver: 6 mm/s. It narrows with more."""
    inclination_spread_deg: PositiveFloat = 0.002
    """Least spread of the inclination at which an operator burns: a day of its drift."""
    keeping_drift_deg_day: PositiveFloat = 0.15
    """An object that drifts faster is on its way elsewhere, and keeps no station."""
    moving_days: PositiveFloat = 30.0
    """Expected length of such a move. The longer one has lasted, the less it is expected to end."""
