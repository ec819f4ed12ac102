"""A simulated satellite with scripted burns, seen from one telescope."""

from dataclasses import dataclass, field

import numpy as np

from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.forces import ForceModel
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate
from burntrack.astro.time import from_iso
from burntrack.beliefs.first_orbit import first_belief
from burntrack.filters.step import filter_step
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.settings.tracking import TrackingSettings
from tests.astro.orbits import SRP, orbit

START = from_iso("2022-05-10T00:00:00")
SENSOR = Sensor("SIM-SITE", 28.3, -16.5, 2400.0, 1.0)
OVERHEAD = orbit(42165.8, longitude_deg=227.0)
HALF_TURN_DAYS = 0.49863
NEES_99_9 = 22.5


def nights(first, last):
    """One track a night, at hours that vary as a survey's do."""
    return [day + (day * 0.382) % 1.0 * 0.3 - 0.12 for day in range(first, last + 1)]


@dataclass
class Flight:
    """Burns are (day, delta-v in RTN); days count from START."""

    days: list
    burns: list = field(default_factory=list)
    centre: np.ndarray = field(default_factory=OVERHEAD.copy)
    points: int = 16
    seed: int = 0
    limit_mps: float | None = None

    def __post_init__(self):
        rng, state, now = np.random.default_rng(self.seed), elements.to_state(self.centre), START
        sigmas = np.repeat([0.1, 1e-5], 3)
        guess = state + sigmas * rng.normal(size=6)
        self.first_orbit = FirstOrbit("SIM-1", START, guess, np.diag(sigmas**2), SRP, max_delta_v_mps=self.limit_mps)
        self.tracks, self.states = [], []
        for day, dv in sorted([*self.burns, *((day, None) for day in self.days)], key=lambda event: event[0]):
            epoch = round(START + day * DAY_S, 3)
            state, now = self._flown(state, now, np.array([epoch]))[0], epoch
            if dv is not None:
                state = apply_impulse(state, np.array(dv, dtype=float))
                continue
            epochs = now + 20.0 * (np.arange(self.points) - (self.points - 1) / 2)
            seen = angles.sightings(self._flown(state, now, epochs), angles.observers(SENSOR, epochs))
            noise = rng.normal(size=(2, self.points)) * ARCSEC_RAD
            self.tracks.append(
                Track(SENSOR.id, epochs, seen[:, 0] + noise[0] / np.cos(seen[:, 1]), seen[:, 1] + noise[1])
            )
            self.states.append(state)

    @staticmethod
    def _flown(state, start, epochs):
        return propagate(state[None], np.array([SRP]), start, epochs, ForceModel(20, small_forces=True))[:, 0]

    def follow(self, **settings):
        tuned = TrackingSettings(**settings)
        belief, outcomes = first_belief(self.first_orbit, tuned), []
        for track in self.tracks:
            belief, outcome = filter_step(belief, track, SENSOR, tuned)
            outcomes.append(outcome)
        return Followed(self, belief, outcomes)


@dataclass
class Followed:
    flight: Flight
    belief: object
    outcomes: list

    @property
    def errors(self):
        return np.array([outcome.estimate.state for outcome in self.outcomes]) - self.flight.states

    @property
    def km(self):
        return np.linalg.norm(self.errors[:, :3], axis=1)

    @property
    def nees(self):
        pairs = zip(self.errors, self.outcomes, strict=True)
        return np.array([error @ np.linalg.solve(outcome.estimate.covariance, error) for error, outcome in pairs])

    @property
    def reports(self):
        return [maneuver for outcome in self.outcomes for maneuver in outcome.maneuvers]

    @property
    def maneuvers(self):
        """Those that stand at the end."""
        latest = {maneuver.id: maneuver for maneuver in self.reports}
        return [maneuver for maneuver in latest.values() if maneuver.status != "retracted"]

    def index_of(self, track_key):
        return [track.key for track in self.flight.tracks].index(track_key)


def day_of(epoch):
    return (epoch - START) / DAY_S
