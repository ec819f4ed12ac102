"""What is known of the sensors, from one day to the next."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro.constants import ARCSEC_RAD, EARTH_RATE_RAD_S
from burntrack.cataloging.sensors.biases import Biases, solve_biases
from burntrack.cataloging.sensors.residuals import BIASES
from burntrack.cataloging.sensors.timeline import SensorInUse, Timeline
from burntrack.inputs import Sensor
from burntrack.settings.sensors import CalibrationSettings, DiagnosisSettings

# The errors shared by a track's points that are weighed against each other, as shares of the point noise.
SHARED_FRACTIONS = np.append(0.0, np.geomspace(0.15, 4.0, 30))


@dataclass(frozen=True, eq=False)
class Tally:
    """A sensor's evidence. The sums fade."""

    sharp_tracks: int = 0
    """That met a sharp prediction."""
    weight: float = 0.0
    scatter_squares: float = 0.0
    scatter_freedom: float = 0.0
    shared_log_likelihoods: Floats = field(default_factory=lambda: np.zeros(len(SHARED_FRACTIONS)))
    rates_arcsec_s: tuple[float, float] = (EARTH_RATE_RAD_S / ARCSEC_RAD, 0.0)
    """Of its usual target: along these, a clock offset and a pointing bias look alike."""


@dataclass(frozen=True, eq=False)
class SensorRecord:
    registered: Sensor
    corrected: Sensor
    """With its gross faults undone. Calibration's biases count from here."""
    used: SensorInUse
    first_epoch: float
    tracks: int = 0
    tally: Tally = field(default_factory=Tally)
    held: str = ""
    """Why tracks of its latest night were held back."""

    def is_proven(self, settings: DiagnosisSettings) -> bool:
        return self.tally.sharp_tracks >= settings.proven_tracks


@dataclass(frozen=True, eq=False)
class Network:
    epoch: float = 0.0
    records: dict[str, SensorRecord] = field(default_factory=dict)
    information: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    evidence: Floats = field(default_factory=lambda: np.zeros(0))
    """The normal equations of all biases, in the order of the records."""

    @property
    def timelines(self) -> dict[str, Timeline]:
        return {name: Timeline((record.used,)) for name, record in self.records.items()}

    @property
    def sensors(self) -> dict[str, Sensor]:
        return {name: record.used.sensor for name, record in self.records.items()}

    def columns(self, names: Iterable[str]) -> Integers:
        order = list(self.records)
        return np.array([BIASES * order.index(name) + part for name in names for part in range(BIASES)])

    def bias_sigmas(self, settings: CalibrationSettings) -> Floats:
        pointing = [settings.bias_sigma_fraction * each.registered.sigma_arcsec for each in self.records.values()]
        return np.array([(sigma, sigma, settings.clock_sigma_s) for sigma in pointing]).ravel()

    def biases(self, settings: CalibrationSettings) -> Biases:
        problem = self.information.tobytes(), self.evidence.tobytes(), self.bias_sigmas(settings).tobytes()
        return _solved(*problem, settings.biased_probability, settings.clean_fraction)

    def with_record(self, record: SensorRecord) -> "Network":
        return replace(self, records=self.records | {record.registered.id: record})

    def anew(self, record: SensorRecord, settings: CalibrationSettings) -> "Network":
        """With this record in place of its namesake, whose biases are integrated out and so unknown again."""
        name = record.registered.id
        if name not in self.records:
            information, evidence = np.pad(self.information, (0, BIASES)), np.pad(self.evidence, (0, BIASES))
        else:
            own = self.columns([name])
            block = self.information[np.ix_(own, own)] + np.diag(self.bias_sigmas(settings)[own] ** -2.0)
            shares = np.linalg.solve(block, self.information[own]).T
            information, evidence = (
                self.information - shares @ self.information[own],
                self.evidence - shares @ self.evidence[own],
            )
            information[own], information[:, own], evidence[own] = 0.0, 0.0, 0.0
        return replace(self.with_record(record), information=information, evidence=evidence)


@lru_cache(maxsize=4)
def _solved(information: bytes, evidence: bytes, sigmas: bytes, biased: float, clean_fraction: float) -> Biases:
    """A day asks for the same solution several times."""
    size = len(scales := np.frombuffer(sigmas))
    normal_matrix, priors = np.frombuffer(information).reshape(size, size), np.full(size // BIASES, biased)
    return solve_biases(normal_matrix, np.frombuffer(evidence), scales, priors, clean_fraction)
