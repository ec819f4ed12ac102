"""Sustained thrust that is strong enough to be estimated as a vector, as in electric orbit raising."""

from pydantic import PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup

_Shares = tuple[PositiveFloat, PositiveFloat]


class ThrustSettings(SettingsGroup):
    sizes_mps_day: tuple[PositiveFloat, ...] = (4.0, 20.0)
    """Sigmas of a new thrust. On a two-tonne satellite 0.1 N gives 4 m/s a day, and 0.5 N about 20."""
    steering: tuple[_Shares, _Shares, _Shares] = ((0.1, 0.3), (1.0, 0.3), (0.1, 0.6))
    """As shares of that, for the radial, transverse and normal axis: the constant part, and the once-per-revolution
    part. Transfers thrust mostly along the track, and yaw from side to side to turn the plane."""
    flicker_sqrt_day: PositiveFloat = 0.15
    """A day's delta-v varies by this share, since thrusters rest for some hours in eclipses and for housekeeping."""
    cross_axis_fraction: PositiveFloat = 0.05
    """What of that goes into the other axes."""
    wander_fraction_sqrt_day: PositiveFloat = 0.03
    """The thrust's random walk, as the steering follows the changing orbit."""
    first_probability: Probability = 0.002
    """That a new object is under such thrust."""
    onset_days: PositiveFloat = 3000.0
    """Expected wait before it sets in."""
    lasting_days: PositiveFloat = 30.0
    """Expected wait before it stops, and likewise before it is aimed anew."""
