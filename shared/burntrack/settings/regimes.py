"""Levels of unexplained acceleration, and periods of low thrust."""

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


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
    least_tracks: PositiveInt = 3
    """Thrust goes on for this many tracks at least. What is over sooner is a maneuver."""
    declared_tracks: PositiveInt = 5
    """A period opens after this many: two more, at which the thrust could have stopped and did not."""
    declared_days: PositiveFloat = 2.0
    """And after this long, since one night's tracks may all fall within one long burn."""
    tally_days: PositiveFloat = 10.0
    """Changes of orbit add as vectors for this long before they count as delta-v: thrust keeps its aim, noise not."""
    idle_days: PositiveFloat = 7.0
    """A pause shorter than this, such as a weekend, does not close a period."""
