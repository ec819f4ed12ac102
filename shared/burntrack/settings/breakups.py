"""Tuning values of the search for breakups."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup


class BreakupSettings(SettingsGroup):
    least_pieces: Annotated[int, Field(ge=2)] = 3
    """Newly linked orbits that must meet at one parent. Fewer may be an object that was entered twice."""
    rate_per_day: PositiveFloat = 1e-6
    """Prior rate for one object: among a few thousand in high orbits, about one breakup a year."""
    least_probability: Probability = 0.99
    """A breakup is announced once it is this likely."""
    trace_days: PositiveFloat = 12.0
    """How far back from its first track a new orbit is flown; and how long after a breakup its tracks are sorted."""
    open_days: PositiveFloat = 45.0
    """For so long, objects that are discovered later may still be traced to it."""
    floor_km: PositiveFloat = 0.4
    """Added on each axis to a piece's traced position: what a ballistic orbit leaves out of a tumbling fragment's."""
    unseen_burn_probability: Probability = 0.1
    """That the parent made a routine burn between its last track and the breakup."""
    unseen_burn_km: PositiveFloat = 20.0
    """How far such a burn takes it from its prediction, on each axis: a day after 0.1 m/s east-west."""
    fastest_mps: PositiveFloat = 100.0
    """Three sigma, on each axis, of the speed at which a piece leaves. A faster one must link on its own."""
    piece_mps: PositiveFloat = 10.0
    """Median speed at which a piece that is large enough to be seen leaves."""
    parent_kick_mps: PositiveFloat = 0.3
    """Median recoil of the parent, which holds most of the mass."""
    speed_spread: Annotated[float, Field(gt=1.0)] = 3.5
    """The factor by which either speed differs from its median, at one sigma."""
    piece_srp_m2_kg: PositiveFloat = 0.08
    """Median B of a piece."""
    piece_srp_spread: Annotated[float, Field(gt=1.0)] = 4.5
    """The factor by which it differs, at one sigma: pieces range from solid parts to insulation foil."""
    parent_srp_change_fraction: PositiveFloat = 0.3
    """One sigma of the change in the parent's B, as it loses parts and starts to tumble."""
    parent_seen_probability: Probability = 0.98
    """That the parent is among the bodies that have been linked, since it is the brightest."""
