"""The prior over an object's next burn. Rates and sizes are broad, for a new object; habits replace them."""

from pydantic import PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class BurnSettings(SettingsGroup):
    max_delta_v_mps: PositiveFloat = 50.0
    """The largest maneuver considered in one gap, where the object has no limit of its own."""
    cell_minutes: PositiveFloat = 20.0
    """Grid of burn epochs: 5 deg of a GEO revolution, over which a burn's effect is nearly linear."""
    most_cells: PositiveInt = 360
    """Per family of burns and gap. Beyond five days the cells widen, and their kernels with them."""
    north_south_days: PositiveFloat = 25.0
    """Expected spacing of north-south maneuvers; operators use one to eight weeks."""
    east_west_days: PositiveFloat = 15.0
    """Expected spacing of east-west maneuvers; operators use one to three weeks."""
    other_orbit_factor: PositiveFloat = 10.0
    """Outside the geosynchronous belt maneuvers are this many times rarer: a navigation satellite's come yearly."""
    unusual_days: PositiveFloat = 500.0
    """Expected spacing of each unusual kind: a relocation, a plane change, a burn in any direction."""
    north_south_mps: PositiveFloat = 2.5
    """Holding inclination costs 46 m/s a year."""
    east_west_mps: PositiveFloat = 0.08
    """Holding longitude costs up to 2 m/s a year."""
    relocation_mps: PositiveFloat = 1.5
    """Each of two burns that start a drift of a degree a day."""
    cross_axis_fraction: PositiveFloat = 0.005
    """What a burn leaks into its other axes: thrusters point to a few tenths of a degree."""
    paired_share: Probability = 0.6
    """East-west maneuvers flown as two burns half a revolution apart, which also steers the eccentricity."""
    sampled_share: Probability = 0.05
    """Prior that a maneuver is none of the burn families, and so for the two DREAM sources to explain."""
