"""When a maneuver is announced, confirmed and retracted."""

from pydantic import PositiveInt

from burntrack.settings.group import Probability, SettingsGroup
from burntrack.settings.reconstruction import ReconstructionSettings


class ReportSettings(SettingsGroup):
    suspect_probability: Probability = 0.5
    """A maneuver is announced when it is more likely than not."""
    retract_probability: Probability = 0.2
    """Lower than that, so that a borderline maneuver does not flicker."""
    confirm_probability: Probability = 0.99
    """With a second track after it, a maneuver this likely is confirmed."""
    settle_probability: Probability = 0.7
    """Below this a confirmed maneuver is suspected again, and one whose record closes is retracted."""
    first_gap_probability: Probability = 0.999
    """What it takes before an object's first track, where a first orbit that is worse than it claims looks the same."""
    settle_tracks: PositiveInt = 7
    """Tracks after which a maneuver's record is final."""
    refining_tracks: PositiveInt = 3
    """After this many, a maneuver whose burns and epoch are certain is described anew only when its record closes."""
    same_maneuver_tracks: PositiveInt = 2
    """Hypotheses that put a maneuver this few tracks apart speak of the same one."""
    least_alternative_probability: Probability = 0.03
    """Less likely readings of a maneuver are left out."""
    resolved_probability: Probability = 0.85
    """What the listed readings must hold between them for a maneuver to be called resolved."""
    window_probability: Probability = 0.95
    """That a maneuver's window holds its main burns."""
    reconstruction: ReconstructionSettings = ReconstructionSettings()
