"""The patterns of burns that are tried, with hindsight, beside the filter's families."""

from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class ReconstructionSettings(SettingsGroup):
    free_share: Probability = 0.25
    """Prior that an east-west maneuver follows no family. Each object's own record soon replaces it."""
    count_shares: tuple[Probability, Probability, Probability] = (0.2, 0.4, 0.15)
    """Of free patterns with one, two and three burns. Two are the fewest that set both drift and eccentricity."""
    unknown_share: Probability = 0.25
    """Of free patterns, the rest: too many burns to describe."""
    longest_lag_turns: PositiveFloat = 1.0
    """Revolutions between successive burns of one maneuver, at most. One gives every place in the orbit."""
    least_size_mps: PositiveFloat = 0.005
    """The smallest burn of a free pattern: about a momentum dump."""
    off_axis_share: Probability = 0.15
    """Prior that burns point off their axes by more than alignment errors. The object's record replaces this too."""
    off_axis_fraction: PositiveFloat = 0.15
    """What such a burn has along the radial: thrusters are canted by some ten degrees, to spare the solar arrays."""
    sideways_fraction: PositiveFloat = 0.05
    """What it has on the third axis, where only its plume pushes."""
    long_share: Probability = 0.2
    """Prior that a burn lasts long enough for a track to fall within it."""
    long_minutes: Annotated[tuple[PositiveFloat, ...], Field(min_length=1)] = (40.0, 100.0)
    """The lengths tried. Arcjets take about an hour for a north-south burn."""
    segmented_share: Probability = 0.3
    """Prior that a very large burn is flown as two segments, to keep within a thruster's longest firing."""
    segmented_mps: PositiveFloat = 5.0
    """The size at which half of that share applies: twenty minutes of a 10 N thruster on 2.4 tonnes."""
    segment_lag_minutes: PositiveFloat = 60.0
    """Between the segments: time to cool, and yet close to the node."""
    cell_turns: PositiveFloat = 0.06
    """Grid of free epochs, in revolutions: 90 minutes at GEO, from which a fit reaches the exact epoch."""
    most_candidates: tuple[PositiveInt, PositiveInt, PositiveInt] = (160, 700, 400)
    """Free patterns of one, two and three burns that are surveyed. Bounds the work per track."""
    refined_candidates: Annotated[int, Field(ge=16)] = 160
    """Candidates that are fitted to convergence. Probabilities are then good to a few per cent."""
