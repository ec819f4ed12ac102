"""From the posterior over faults to what is done about each sensor.

    decisive          one fault, or several that come to the same: it is corrected, for its own span only
    more likely than  some sensor is at fault, but which, when or how is open: each suspect is warned about, and its
    not               tracks count for less, so that the filter does not take the fault for a maneuver
    possible          the sensor is warned about, and estimates are widened

Corrections stay until evidence undoes them. Doubts are drawn afresh at each review.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.cataloging.diagnosis.erratic import erratic_sensors
from burntrack.cataloging.diagnosis.evidence import Fault, FaultPosterior, weigh_faults
from burntrack.cataloging.diagnosis.fault_effects import with_fault
from burntrack.cataloging.diagnosis.fault_hypotheses import SCALES, SIZED_KINDS, is_new, night_changes
from burntrack.cataloging.diagnosis.recent_tracks import Arcs
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.sensors.calibration import reset_calibration
from burntrack.cataloging.sensors.network import Doubt, Network, Period, SensorRecord
from burntrack.settings.cataloging import Settings
from burntrack.settings.sensors import DiagnosisSettings

# A network may have several faults, and a large one takes a second pass to fit.
_MOST_PASSES = 5
# Two faults come to the same if their effects on the tracks differ by less than this share.
_ALIKE = 0.3
# The tracks speak for a fault if they make it this many times likelier.
_SUPPORT = 3.0
# Where a fault is more likely than not, a sensor with this share of its probability has its tracks count for less.
_SUSPECT_SHARE = 0.2
# What a correction leaves is refined, or else allowed for, from this share of the noise per point on.
_NOTABLE_SHARE = 0.5


class FaultTable:
    """A posterior's faults against its tracks."""

    def __init__(self, posterior: FaultPosterior, network: Network, settings: DiagnosisSettings) -> None:
        self.posterior, self._records, self._settings = posterior, network.records, settings
        witnesses = posterior.witnesses.values()
        self.sensor_ids = np.concatenate([each.sensor_ids for each in witnesses])
        self.starts = np.concatenate([each.starts for each in witnesses])
        self._effects = np.concatenate([each.effects[:, :2] for each in witnesses]) / ARCSEC_RAD
        self._noise_arcsec = np.concatenate([each.noise_arcsec for each in witnesses])

    def held(self, fault: Fault) -> Booleans:
        """The tracks that it touches."""
        in_span = (fault.span.start <= self.starts) & (self.starts < fault.span.end)
        return np.isin(self.sensor_ids, fault.sensor_ids) & in_span

    def effect_arcsec(self, fault: Fault) -> Floats:
        """(tracks, 2)"""
        return np.asarray(self._effects @ fault.unknowns * self.held(fault)[:, None])

    def error_arcsec(self, fault: Fault) -> float:
        """What is not known of its effect, rms over its tracks."""
        own = self._effects[self.held(fault)]
        return math.sqrt(np.sum(own @ fault.covariance * own) / max(len(own), 1))

    def free_size_arcsec(self, fault: Fault) -> float:
        """`size_arcsec` without the comfort of a prior: a part that the tracks cannot show counts in full."""
        return self.size_arcsec(
            fault if fault.free_covariance is None else replace(fault, covariance=fault.free_covariance)
        )

    def size_arcsec(self, fault: Fault) -> float:
        """Its effect, rms over its tracks and over what is not known of it."""
        mean_square = np.sum(self.effect_arcsec(fault) ** 2) / max(self.held(fault).sum(), 1)
        return math.hypot(math.sqrt(mean_square), self.error_arcsec(fault))

    def scatter_arcsec(self, fault: Fault) -> float:
        """What the filter would see of it: a step whole, and of a constant error the part that no orbit absorbs."""
        held = self.held(fault)
        visible = math.sqrt(max(fault.visible_squares, 0.0) * np.mean(self._noise_arcsec[held] ** 2) / held.sum())
        return min(self.size_arcsec(fault), 2.0 * visible if fault.span.is_whole else math.inf)

    def typical_noise_arcsec(self, sensor_id: str) -> float:
        return float(np.median(self._noise_arcsec[self.sensor_ids == sensor_id]))

    @cached_property
    def supported(self) -> list[Fault]:
        """Those that the tracks speak for, or that were suspected before. The rest are merely not ruled out."""
        return [
            each
            for each in self.posterior.faults
            if each.log_bayes_factor > math.log(_SUPPORT)
            or (math.exp(each.log_prior) > self._settings.faulty_probability and not each.is_refinement)
        ]

    @cached_property
    def gross(self) -> list[Fault]:
        """The supported faults, less the small constant ones, which are calibration's."""
        return [each for each in self.supported if self.size_arcsec(each) >= self._least_arcsec(each)]

    def _least_arcsec(self, fault: Fault) -> float:
        noise_arcsec = min(self._records[name].used.sensor.sigma_arcsec for name in fault.sensor_ids)
        least = self._settings.least_step_fraction * noise_arcsec
        if fault.is_refinement:
            return _NOTABLE_SHARE * noise_arcsec
        is_calibrations = fault.span.is_whole and not fault.span.recovery_prior
        return max(least, self._settings.least_fault_arcsec) if is_calibrations else least


def review_sensors(
    arcs: Arcs, orbits: Mapping[str, Moments], network: Network, settings: Settings
) -> tuple[Network, list[Fault]]:
    """The sensors with their corrections and doubts, and the faults that are still possible."""
    arcs, diagnosis = {name: arc for name, arc in arcs.items() if name in orbits and arc.tracks}, settings.diagnosis
    before, possible, is_first = network, list[Fault](), True
    window_starts = _window_starts(arcs, network)
    for name, start in window_starts.items():
        network = network.with_record(network.records[name].without_doubts_from(start))
    for _ in range(_MOST_PASSES if arcs else 0):
        posterior = weigh_faults(arcs, orbits, network.records, settings)
        if not posterior.witnesses:
            break
        table = FaultTable(posterior, network, diagnosis)
        if is_first and (erratic := erratic_sensors(arcs, orbits, network.records, posterior, settings)):
            for name, arcsec in erratic.items():
                doubt = Doubt(window_starts[name], math.inf, "erratic", arcsec, arcsec, scatter_arcsec=arcsec)
                network = network.with_record(replace(network.records[name].with_doubts([doubt]), watched=True))
            is_first = False
            continue
        if (decided := _decisive(table, diagnosis)) is not None:
            network = _corrected(network, before, *decided, table, settings)
            continue
        doubts = {
            name: [
                each for each in _doubts(name, table, diagnosis) if is_first or _is_further(each, network.records[name])
            ]
            for name in posterior.starts
        }
        for name, own in doubts.items():
            record = _remembering(network.records[name], table, diagnosis) if is_first else network.records[name]
            own = [replace(doubt, start=max(doubt.start, window_starts[name])) for doubt in own]
            network = network.with_record(record.with_doubts(own))
        possible, is_first = possible + table.supported, False
        if not any(doubt.scatter_arcsec for own in doubts.values() for doubt in own):
            break
    return network, possible


def _window_starts(arcs: Arcs, network: Network) -> dict[str, float]:
    """For each sensor, the time tag from which this review speaks of it. For a new sensor that is from the start."""
    tracks = sorted((track for arc in arcs.values() for track in arc.tracks), key=lambda track: -track.start)
    firsts = {track.sensor_id: track.start for track in tracks}
    return {name: -math.inf if is_new(network.records[name], first) else first for name, first in firsts.items()}


def _decisive(table: FaultTable, settings: DiagnosisSettings) -> tuple[Fault, float] | None:
    """The fault to correct, if there is one, and the error in arcsec that its correction may leave."""
    faults = table.posterior.faults
    if not table.gross or (best := table.gross[0]) is not faults[0]:
        return None
    effect, held = table.effect_arcsec(best), table.held(best)
    apart = np.array([np.sum((table.effect_arcsec(each) - effect) ** 2) for each in faults])
    shares = np.array([each.probability for each in faults]) * (apart < _ALIKE**2 * np.sum(effect**2))
    objects = sum(witness.effect_of(best).any() for witness in table.posterior.witnesses.values())
    # One or two objects may move in a way that no model knows, so they have to speak more loudly.
    least_factor = settings.retrial_margin if objects < settings.least_objects and not best.span.recovery_prior else 0.0
    if (
        shares.sum() < (0.5 if best.is_refinement else settings.correction_probability)
        or best.log_bayes_factor < least_factor
    ):
        return None
    return best, math.hypot(table.error_arcsec(best), math.sqrt(shares @ apart / held.sum()))


def _corrected(
    network: Network, before: Network, fault: Fault, error_arcsec: float, table: FaultTable, settings: Settings
) -> Network:
    def mended(period: Period) -> Period:
        if fault.kind == "registered":
            return replace(period, corrected=period.registered, error_arcsec=0.0)
        corrected = with_fault(period.corrected, fault.unknowns, settings.diagnosis)
        # A further correction does not take back what the first left unknown; later reviews do, by `_with_error_now`.
        return replace(
            period, corrected=corrected, error_arcsec=max(period.error_arcsec, _if_notable(error_arcsec, period))
        )

    for name in fault.sensor_ids:
        record, starts, start = network.records[name], table.posterior.starts[name], fault.span.start
        if start == -math.inf and not is_new(record, starts[0]):
            # It began before the window: where it was first suspected or corrected, and else no earlier than is shown.
            known = [each.start for each in before.records[name].doubts if each.start < starts[0] < each.end]
            known += [period.start for period in [record.period_at(starts[0])] if period.is_corrected]
            start = min(known, default=float(starts[0]))
        record = replace(record.changed(start, fault.span.end, mended), standing_faults=None, standing_aberration=0.0)
        record = record.without_doubts_from(start)
        # Calibration had learned the sensor with its fault. A step leaves the earlier nights' lessons standing.
        network = (
            reset_calibration(network, record, settings.calibration)
            if fault.span.start == -math.inf
            else network.with_record(record)
        )
    return network


def _if_notable(error_arcsec: float, period: Period) -> float:
    return _rounded_up(error_arcsec) if error_arcsec > _NOTABLE_SHARE * period.registered.sigma_arcsec else 0.0


def _doubts(name: str, table: FaultTable, settings: DiagnosisSettings) -> Iterator[Doubt]:
    """One for the span in which the sensor may be at fault, and one for the part in which its tracks count for less."""
    faults = [each for each in table.gross if name in each.sensor_ids]
    if not faults:
        return
    total, own = sum(each.probability for each in table.gross), table.sensor_ids == name
    probabilities = np.array([each.probability for each in faults])
    of_tracks = probabilities @ np.array([table.held(each)[own] for each in faults])
    is_likely = total > 0.5
    if not (
        suspect := of_tracks >= (settings.suspect_share * total if is_likely else settings.warning_probability)
    ).any():
        return
    shares, starts = probabilities / probabilities.sum(), table.starts[own]
    size = math.sqrt(shares @ [table.size_arcsec(each) ** 2 for each in faults])
    scatter = math.sqrt(shares @ [table.scatter_arcsec(each) ** 2 for each in faults])
    others = {
        other for each in table.gross if each.probability > settings.suspect_share * total for other in each.sensor_ids
    }
    doubt = Doubt(
        *_span_around(starts, suspect),
        kind=faults[0].kind,
        size_arcsec=float(f"{size:.2g}"),
        # Even at long odds the fault itself must lie inside the stated ellipsoid.
        sigma_arcsec=_rounded_up(size * max(0.5, math.sqrt(of_tracks.max()))),
        rivals=tuple(sorted(others.difference(faults[0].sensor_ids))),
    )
    yield doubt
    weakened = of_tracks >= _SUSPECT_SHARE * total
    if is_likely and weakened.any() and scatter > table.typical_noise_arcsec(name):
        start, end = _span_around(starts, weakened)
        yield replace(doubt, start=start, end=end, scatter_arcsec=_rounded_up(scatter))


def _is_further(doubt: Doubt, record: SensorRecord) -> bool:
    """A fault still shows a little after its tracks have been made to count for less. That is no second one."""
    return doubt.size_arcsec > 2.0 * max(
        (each.size_arcsec for each in record.doubts if each.end > doubt.start), default=0.0
    )


def _span_around(starts: Floats, chosen: Booleans) -> tuple[float, float]:
    """From halfway to the track before the chosen ones, to halfway to the one after. Open where there is none."""
    first, last = starts[chosen].min(), starts[chosen].max()
    before, after = starts[starts < first].max(initial=-math.inf), starts[starts > last].min(initial=math.inf)
    return float(before + first) / 2.0, float(last + after) / 2.0


def _rounded_up(arcsec: float) -> float:
    """To a power of two, since each change of a doubt has its tracks assigned again."""
    return float(2.0 ** math.ceil(math.log2(arcsec)))


def _remembering(record: SensorRecord, table: FaultTable, settings: DiagnosisSettings) -> SensorRecord:
    """With what later reviews need of this one, since its first tracks will leave the window."""
    name, posterior = record.registered.id, table.posterior
    starts = posterior.starts[name]
    own = [each for each in posterior.faults if name in each.sensor_ids]
    new, second_night = is_new(record, starts[0]), min(night_changes(starts), default=-math.inf)
    lasting = [
        each
        for each in own
        if each.span.end == math.inf and each.span.start <= second_night and (new or not each.span.is_whole)
    ]
    standing = np.zeros((len(SIZED_KINDS), len(SCALES)))
    for each in lasting:
        if each.scale_shares is not None and (new or each in table.supported):
            standing[list(SIZED_KINDS).index(each.kind)] += each.probability * each.scale_shares
    aberration = sum(each.probability for each in lasting if each.kind == "aberration")
    if not new and record.standing_faults is not None:
        standing, aberration = np.maximum(standing, record.standing_faults), max(aberration, record.standing_aberration)
    suspicion = sum(each.probability for each in table.gross if name in each.sensor_ids)
    on_trial = new and len(night_changes(starts)) + 1 < settings.trial_nights
    return replace(
        record,
        periods=tuple(_with_error_now(period, end, own, table) for period, end in record.period_spans()),
        first_weighed=float(starts[0]) if record.first_weighed is None else record.first_weighed,
        standing_faults=standing,
        standing_aberration=aberration,
        clock_limit_s=min(record.clock_limit_s, posterior.clock_limits_s[name]),
        watched=on_trial or suspicion > settings.rival_probability or bool(record.periods[-1].error_arcsec),
    )


def _with_error_now(period: Period, end: float, faults: Sequence[Fault], table: FaultTable) -> Period:
    """More tracks show better what a correction has left."""
    left = [each for each in faults if each.is_refinement and each.span.end == end and each.span.start <= period.start]
    if not (period.error_arcsec and left):
        return period
    return replace(period, error_arcsec=min(period.error_arcsec, _if_notable(table.free_size_arcsec(left[0]), period)))
