"""What is known of the sensors, from one day to the next: their periods, their doubts and their calibration."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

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


@dataclass(frozen=True)
class Period:
    """A sensor's values from the time tag `start` up to the next period's."""

    start: float
    registered: Sensor
    corrected: Sensor
    """With its gross faults undone. Calibration's biases count from here."""
    error_arcsec: float = 0.0
    """One sigma of what that correction may have left."""

    @property
    def is_corrected(self) -> bool:
        return self.corrected != self.registered

    def uncorrected(self, in_use: Sensor) -> Sensor:
        """`in_use` with calibration's changes, but without the period's corrections."""
        return _carried_over(self.corrected, in_use, self.registered) if self.is_corrected else in_use


@dataclass(frozen=True)
class Doubt:
    """A fault that the sensor may have had between two time tags, and that is not corrected."""

    start: float
    end: float
    kind: str
    """The likeliest."""
    size_arcsec: float
    sigma_arcsec: float
    """What estimates allow for."""
    rivals: tuple[str, ...] = ()
    """Other sensors whose being at fault would look the same."""
    scatter_arcsec: float = 0.0
    """Added to the error that a track's points share."""


@dataclass(frozen=True, eq=False)
class SensorRecord:
    periods: tuple[Period, ...]
    """In time order. The first has no start."""
    used: SensorInUse
    """The latest period's values, with what calibration has learned."""
    doubts: tuple[Doubt, ...] = ()
    tracks: int = 0
    tally: Tally = field(default_factory=Tally)
    held: str = ""
    """Why tracks of its latest night were held back."""
    sound_until: float = -math.inf
    """The end of its latest night on which most tracks were where they were expected."""
    watched: bool = True
    """It is new or under suspicion, and so is reviewed on every night that it observes."""
    first_weighed: float | None = None
    """The time tag of the first of its tracks that a review saw."""
    standing_faults: Floats | None = None
    standing_aberration: float = 0.0
    """The probabilities of faults that began with or before the earliest tracks that a review still sees."""
    clock_limit_s: float = math.inf
    """The largest constant clock error that its tracks have not ruled out."""

    @property
    def registered(self) -> Sensor:
        return self.periods[-1].registered

    @property
    def corrected(self) -> Sensor:
        return self.periods[-1].corrected

    def is_proven(self, settings: DiagnosisSettings) -> bool:
        return self.tally.sharp_tracks >= settings.proven_tracks

    def period_at(self, epoch: float) -> Period:
        return self.periods[bisect_right(self.periods, epoch, key=lambda period: period.start) - 1]

    def period_spans(self) -> list[tuple[Period, float]]:
        """Each period with its end."""
        return list(zip(self.periods, [*(period.start for period in self.periods[1:]), math.inf], strict=True))

    def changed(self, start: float, end: float, change: Callable[[Period], Period]) -> "SensorRecord":
        """With `change` made to the periods between two time tags, which are split and joined as that needs."""
        starts = sorted({*(period.start for period in self.periods), start, end} - {math.inf})
        split = [replace(self.period_at(each), start=each) for each in starts]
        periods = [change(period) if start <= period.start < end else period for period in split]
        kept = [later for earlier, later in pairwise(periods) if replace(earlier, start=later.start) != later]
        used = replace(self.used, sensor=_carried_over(self.corrected, self.used.sensor, periods[-1].corrected))
        return replace(self, periods=(periods[0], *kept), used=used)

    def without_doubts_from(self, epoch: float) -> "SensorRecord":
        doubts = [replace(each, end=min(each.end, epoch)) for each in self.doubts if each.start < epoch]
        return replace(self, doubts=tuple(doubts))

    def with_doubts(self, doubts: Sequence[Doubt]) -> "SensorRecord":
        """A doubt that goes on where its like left off is joined to it."""
        joined: list[Doubt] = []
        for doubt in sorted({*self.doubts, *doubts}, key=lambda each: (each.start, each.end, repr(each))):
            for index, earlier in enumerate(joined):
                alike = (earlier.sigma_arcsec, earlier.scatter_arcsec) == (doubt.sigma_arcsec, doubt.scatter_arcsec)
                if alike and doubt.start <= earlier.end:
                    joined[index] = replace(doubt, start=earlier.start, end=max(earlier.end, doubt.end))
                    break
            else:
                joined.append(doubt)
        return replace(self, doubts=tuple(joined))

    @cached_property
    def timeline(self) -> Timeline:
        edges = [period.start for period in self.periods] + [
            edge for each in self.doubts for edge in (each.start, each.end)
        ]
        starts = sorted(set(edges) - {math.inf})
        uses = [self._in_use_at(start) for start in starts]
        kept = [index for index in range(1, len(uses)) if uses[index] != uses[index - 1]]
        return Timeline((uses[0], *(uses[index] for index in kept)), tuple(starts[index] for index in kept))

    def _in_use_at(self, epoch: float) -> SensorInUse:
        period = self.period_at(epoch)
        # Calibration is of the sensor as it is now registered, and says nothing of it before a registered change.
        used = SensorInUse(period.corrected)
        if period.registered == self.registered:
            used = replace(self.used, sensor=_carried_over(self.corrected, self.used.sensor, period.corrected))
        doubts = [each for each in self.doubts if each.start <= epoch < each.end]
        used = replace(used, doubt_arcsec=max([period.error_arcsec, *(each.sigma_arcsec for each in doubts)]))
        if scatter_arcsec := max((each.scatter_arcsec for each in doubts), default=0.0):
            shared_arcsec = max(scatter_arcsec, used.sensor.track_sigma_arcsec or 0.0)
            used = replace(used, sensor=replace(used.sensor, track_sigma_arcsec=shared_arcsec), in_doubt=True)
        return used


def _carried_over(base: Sensor, calibrated: Sensor, other: Sensor) -> Sensor:
    """`other`, with the noise and the small biases that `calibrated` has beyond `base`."""
    if other == base:
        return calibrated
    return replace(
        other,
        sigma_arcsec=calibrated.sigma_arcsec,
        track_sigma_arcsec=calibrated.track_sigma_arcsec,
        time_sigma_s=calibrated.time_sigma_s,
        time_bias_s=other.time_bias_s + (calibrated.time_bias_s - base.time_bias_s),
        ra_bias_arcsec=other.ra_bias_arcsec + (calibrated.ra_bias_arcsec - base.ra_bias_arcsec),
        dec_bias_arcsec=other.dec_bias_arcsec + (calibrated.dec_bias_arcsec - base.dec_bias_arcsec),
    )


@dataclass(frozen=True, eq=False)
class Network:
    epoch: float = 0.0
    records: dict[str, SensorRecord] = field(default_factory=dict)
    information: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    evidence: Floats = field(default_factory=lambda: np.zeros(0))
    """The normal equations of all biases, in the order of the records."""

    @property
    def timelines(self) -> dict[str, Timeline]:
        return {name: record.timeline for name, record in self.records.items()}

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
