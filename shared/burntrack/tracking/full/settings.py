"""Tuning values of the `full` method. Rates and sizes are broad priors for a new object; habits replace them."""

from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings_group import Probability, SettingsGroup

SourceName = Literal["burns", "control", "history"]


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


class HabitSettings(SettingsGroup):
    enabled: bool = True
    """Whether past maneuvers shape the priors."""
    remembered: PositiveInt = 8
    """Latest maneuvers of a kind that make its habit, so that it follows the seasons."""
    prior_maneuvers: PositiveFloat = 0.3
    """How many seen maneuvers the broad priors are worth. Below one, since most objects never maneuver at all."""
    trust: Probability = 0.97
    """The most prior that a habit may take. The rest stays broad, so a break from it is still seen."""
    size_spread_fraction: PositiveFloat = 0.25
    """Least spread of a habit's delta-v, as a share of its size, after one maneuver; it narrows with more."""
    target_spread_mps: PositiveFloat = 0.03
    """Least spread of the eccentricity that a pair leaves, as delta-v, after one maneuver; it narrows with more."""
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
    forecast_probability: Probability = 0.8
    """What the forecast window aims to hold."""
    slot_days: PositiveFloat = 60.0
    """Longitudes over this span define the slot: a few cycles of station keeping."""
    widest_slot_deg: PositiveFloat = 0.5
    """Half-width beyond which an object is drifting, not keeping a slot."""
    slot_margin_deg: PositiveFloat = 0.05
    """Beyond twice its half-width and this margin, an object has left its slot."""


class Regime(SettingsGroup):
    """A level of unexplained acceleration, as velocity random walks in m/s per root day."""

    name: str
    thrusting: bool
    habitual: bool = False
    """Whether thrust in the direction learned from the object's recent days comes on top."""
    radial: NonNegativeFloat
    transverse: NonNegativeFloat
    normal: NonNegativeFloat
    paired_radial: NonNegativeFloat = 0.0
    """Radial thrust at opposite points of the orbit, which moves the longitude and leaves the eccentricity."""
    first_probability: Probability
    """For a new object."""
    onset_days: PositiveFloat
    """Expected wait before it sets in from a regime of the other sort."""


class RegimeSettings(SettingsGroup):
    ladder: tuple[Regime, ...] = (
        Regime(
            name="coasting", thrusting=False, radial=0, transverse=0, normal=0, first_probability=0.7, onset_days=60
        ),
        Regime(
            name="imperfect force model",
            thrusting=False,
            radial=1.5e-3,
            transverse=4e-4,
            normal=1.5e-3,
            first_probability=0.25,
            onset_days=1000,
        ),
        Regime(
            name="habitual low thrust",
            thrusting=True,
            habitual=True,
            radial=0.03,
            transverse=0.002,
            normal=0.08,
            paired_radial=0.03,
            first_probability=0.01,
            onset_days=3000,
        ),
        Regime(
            name="low thrust across the plane",
            thrusting=True,
            radial=0.05,
            transverse=0.004,
            normal=0.25,
            paired_radial=0.15,
            first_probability=0.02,
            onset_days=3000,
        ),
        Regime(
            name="low thrust on all axes",
            thrusting=True,
            radial=0.1,
            transverse=0.025,
            normal=0.25,
            paired_radial=0.15,
            first_probability=0.02,
            onset_days=3000,
        ),
        Regime(
            name="continuous thrust",
            thrusting=True,
            radial=0.5,
            transverse=0.8,
            normal=0.8,
            first_probability=0.002,
            onset_days=30000,
        ),
    )
    """From plain coasting, which comes first, through real satellites' unmodelled radiation forces (a few nm/s^2), to
    electric station keeping (0.2 m/s a day) and electric relocation. The filter weighs them by evidence."""
    change_days: PositiveFloat = 100.0
    """Expected wait for a change between two regimes of the same sort."""
    run_length: PositiveInt = 3
    """After this many small maneuvers in close succession, the onset of low thrust is expected at any time."""
    run_onset_days: PositiveFloat = 4.0
    """The expected wait for it then."""
    run_delta_v_mps: PositiveFloat = 1.0
    """What counts as small: a few days of electric station keeping."""
    declared_probability: Probability = 0.95
    """A thrust period opens above this probability, and closes below its complement."""
    tally_days: PositiveFloat = 10.0
    """Changes of orbit add as vectors for this long before they count as delta-v: thrust keeps its aim, noise not."""
    idle_days: PositiveFloat = 7.0
    """A pause shorter than this, such as a weekend, does not close a period."""


class ReportSettings(SettingsGroup):
    suspect_probability: Probability = 0.5
    """A maneuver is announced when it is more likely than not."""
    retract_probability: Probability = 0.2
    """Lower than that, so that a borderline maneuver does not flicker."""
    confirm_probability: Probability = 0.99
    """With a second track after it, a maneuver this likely is confirmed."""
    settle_probability: Probability = 0.7
    """One that is still in doubt when its record closes is confirmed above this, and retracted below."""
    first_gap_probability: Probability = 0.999
    """What it takes before an object's first track, where a first orbit that is worse than it claims looks the same."""
    settle_tracks: PositiveInt = 7
    """Tracks after which a maneuver's record is final."""
    same_maneuver_tracks: PositiveInt = 2
    """Hypotheses that put a maneuver this few tracks apart speak of the same one."""
    least_alternative_probability: Probability = 0.03
    """Less likely readings of a maneuver are left out."""


class MixtureSettings(SettingsGroup):
    prune_probability: Probability = 1e-6
    """Low, because a burn just before a track is all but invisible until the next."""
    most_hypotheses: PositiveInt = 24
    """Bounds the work per track."""
    most_kernels: PositiveInt = 250
    """For a certain hypothesis; one of probability p keeps root p of them, merged with their neighbours."""
    parent_probability: Probability = 0.03
    """A history this likely may be followed by a new maneuver."""
    most_parents: PositiveInt = 3
    """Bounds the work per track."""


class FullSettings(SettingsGroup):
    sources: tuple[SourceName, ...] = ("burns", "control", "history")
    """Where maneuver hypotheses come from."""
    burns: BurnSettings = BurnSettings()
    habits: HabitSettings = HabitSettings()
    regimes: RegimeSettings = RegimeSettings()
    reports: ReportSettings = ReportSettings()
    mixture: MixtureSettings = MixtureSettings()
