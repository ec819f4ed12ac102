"""Noise and biases, learnt from settled tracks and put to use at a day's end, when they have changed enough."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.cataloging.reports import Measured
from burntrack.cataloging.sensors.biases import Biases
from burntrack.cataloging.sensors.network import SHARED_FRACTIONS, Network, Period, SensorRecord, Tally
from burntrack.cataloging.sensors.residuals import BiasResidual
from burntrack.cataloging.sensors.timeline import SensorInUse
from burntrack.inputs import Sensor
from burntrack.settings.sensors import CalibrationSettings

# Residuals follow Student's t with so many degrees of freedom: a small unseen burn must not pass for a bias.
_FREEDOM = 8.0
# A prediction is sharp within this many point sigmas, and is met within this squared distance.
_SHARP_SIGMAS, _MET = 2.5, 9.0
# A track's scatter counts for at most this many times the noise in use: it may have had outliers beyond counting.
_WIDEST_SCATTER = 3.0
# The mean of a usual track, of 16 points, is known to this share of their noise.
_TRACK_MEAN_FRACTION = 0.25
# The log density of a maneuvered object's track, against the peak for the widest shared error.
_MANEUVERED = -4.5
# Prior odds that a stated shared error is enough.
_STATED_ODDS = 10.0
# What it takes to show that it is.
_CONVINCING = 0.85


def with_sensors(network: Network, sensors: Iterable[Sensor], epoch: float, settings: CalibrationSettings) -> Network:
    """With each sensor's registered values up to `epoch`. Values that are new begin a period, with a clean record."""
    for sensor in sensors:
        dated = [(-math.inf, sensor), *((each.since, each) for each in sensor.changes)]
        for start, given in ((start, given) for start, given in dated if start is not None and start < epoch):
            values, record = replace(given, since=None, changes=()), network.records.get(sensor.id)
            if record is None or record.period_at(start).registered != values:
                earlier = tuple(each for each in record.periods if each.start < start) if record else ()
                doubts, tracks = (record.without_doubts_from(start).doubts, record.tracks) if record else ((), 0)
                fresh = SensorRecord((*earlier, Period(start, values, values)), SensorInUse(values), doubts, tracks)
                network = reset_calibration(network, fresh, settings)
    return network


def reset_calibration(network: Network, record: SensorRecord, settings: CalibrationSettings) -> Network:
    """With nothing learnt of this sensor beyond its gross faults, and the noise of its points, which none touches."""
    sensor = replace(record.corrected, sigma_arcsec=record.used.sensor.sigma_arcsec)
    tally = Tally(scatter_squares=record.tally.scatter_squares, scatter_freedom=record.tally.scatter_freedom)
    record = replace(record, used=SensorInUse(sensor), tally=tally)
    if settings.enabled:
        slab = math.hypot(
            settings.bias_sigma_fraction * sensor.sigma_arcsec, settings.clock_sigma_s * record.tally.rates_arcsec_s[0]
        )
        (posterior,) = _shared_posteriors([record], settings)
        sensor = replace(sensor, track_sigma_arcsec=_shared_in_use(record.registered, posterior, cautious=True))
        record = replace(record, used=SensorInUse(sensor, unseen_arcsec=math.sqrt(settings.biased_probability) * slab))
    return network.anew(record, settings)


def calibrated(
    network: Network, residuals: Sequence[BiasResidual], epoch: float, settings: CalibrationSettings
) -> Network:
    if not residuals:
        return network
    network = _learnt(_faded(network, epoch, settings), residuals, settings)
    return _applied(network, network.biases(settings), settings) if settings.enabled else network


def noise_of(record: SensorRecord) -> Measured | None:
    if record.tally.scatter_freedom < 1.0:
        return None
    noise = math.sqrt(record.tally.scatter_squares / record.tally.scatter_freedom)
    return Measured(noise, noise / math.sqrt(2.0 * record.tally.scatter_freedom))


def sensor_biases(
    network: Network, biases: Biases, name: str, settings: CalibrationSettings
) -> tuple[Floats, Floats, bool]:
    """A sensor's biases and their sigmas, and whether the data tells its clock from its pointing.

    Where it does not, the clock's part is moved into the pointing.
    """
    own = network.columns([name])
    shown = math.sqrt(biases.slab_covariance[own[-1], own[-1]]) < settings.clock_sigma_s / 3.0
    mixing = np.eye(len(own))
    if not shown:
        mixing[:, -1] = *network.records[name].tally.rates_arcsec_s, 0.0
    return mixing @ biases.means[own], np.sqrt(np.diag(mixing @ biases.covariance[np.ix_(own, own)] @ mixing.T)), shown


def _faded(network: Network, epoch: float, settings: CalibrationSettings) -> Network:
    heaviest = max(record.tally.weight for record in network.records.values())
    by_age = math.exp(-max(epoch - network.epoch, 0.0) / DAY_S / settings.memory_days)
    keep, records = min(by_age, settings.memory_tracks / max(heaviest, 1.0)), {}
    for name, record in network.records.items():
        old = record.tally
        tally = replace(
            old,
            weight=keep * old.weight,
            scatter_squares=keep * old.scatter_squares,
            scatter_freedom=keep * old.scatter_freedom,
            shared_log_likelihoods=keep * old.shared_log_likelihoods,
        )
        records[name] = replace(record, tally=tally)
    return Network(epoch, records, keep * network.information, keep * network.evidence)


def _learnt(network: Network, residuals: Sequence[BiasResidual], settings: CalibrationSettings) -> Network:
    """Each residual is judged by what was known before the day."""
    known, information, evidence = network.biases(settings), network.information.copy(), network.evidence.copy()
    by_sensor = defaultdict(list)
    for each in residuals:
        by_sensor[each.sensor_id].append(each)
    for name, record in list(network.records.items()):
        if not (own := by_sensor[name]):
            continue
        designs = _designs(own, network)
        offsets, predicted = np.array([each.offset for each in own]), np.array([each.covariance for each in own])
        shared = (record.used.sensor.track_sigma_arcsec or 0.0) ** 2 * np.eye(2)
        innovations, spreads = (
            offsets - designs @ known.means,
            predicted + designs @ known.covariance @ np.swapaxes(designs, 1, 2),
        )
        distances = _distances(innovations, spreads + shared)
        weights = np.minimum(1.0, (_FREEDOM + 2.0) / (_FREEDOM + distances)) * (
            distances < settings.outlier_distance_squared
        )
        trusted = np.array([not each.in_doubt for each in own])
        weights *= trusted
        weighted = weights[:, None, None] * np.linalg.solve(predicted + shared, designs)
        information += np.einsum("nai,naj->ij", designs, weighted)
        evidence += np.einsum("na,nai->i", offsets, weighted)
        sharp = np.einsum("nii->n", predicted) < (_SHARP_SIGMAS * record.used.sensor.sigma_arcsec) ** 2
        tally = _tallied(record, own, innovations, spreads)
        tally = replace(tally, sharp_tracks=tally.sharp_tracks + int(np.sum(trusted & sharp & (distances < _MET))))
        network = network.with_record(replace(record, tally=tally))
    return replace(network, information=information, evidence=evidence)


def _designs(residuals: Sequence[BiasResidual], network: Network) -> Floats:
    """(residuals, 2, biases): their designs, in the columns of the whole network."""
    designs, alike = np.zeros((len(residuals), 2, len(network.evidence))), defaultdict(list)
    for row, each in enumerate(residuals):
        alike[each.sensor_ids].append(row)
    for names, rows in alike.items():
        designs[np.ix_(np.array(rows), np.arange(2), network.columns(names))] = [residuals[row].design for row in rows]
    return designs


def _tallied(record: SensorRecord, own: Sequence[BiasResidual], innovations: Floats, spreads: Floats) -> Tally:
    old, widest = record.tally, _WIDEST_SCATTER * record.used.sensor.sigma_arcsec
    trials = spreads[:, None] + (SHARED_FRACTIONS[:, None, None] * record.registered.sigma_arcsec) ** 2 * np.eye(2)
    log_peaks = -0.5 * np.log(np.abs(_determinants(trials)))
    # A maneuver scatters a track over a far wider patch, whatever the shared error.
    maneuvered = log_peaks[:, -1:] + _MANEUVERED
    log_likelihoods = np.logaddexp(log_peaks - 0.5 * _distances(innovations[:, None], trials), maneuvered)
    weight = old.weight + len(own)
    rates = np.sum([each.rates for each in own], axis=0)
    ra_rate, dec_rate = (old.weight * np.array(old.rates_arcsec_s) + rates) / weight
    return replace(
        old,
        weight=weight,
        scatter_squares=old.scatter_squares
        + sum(each.freedom * min(each.scatter_arcsec or 0.0, widest) ** 2 for each in own),
        scatter_freedom=old.scatter_freedom + sum(each.freedom for each in own),
        shared_log_likelihoods=old.shared_log_likelihoods
        + log_likelihoods[[not each.in_doubt for each in own]].sum(axis=0),
        rates_arcsec_s=(float(ra_rate), float(dec_rate)),
    )


def _distances(innovations: Floats, covariances: Floats) -> Floats:
    """Squared Mahalanobis distances, for (..., 2) and (..., 2, 2). Written out, since a night has so many."""
    x, y, cross = innovations[..., 0], innovations[..., 1], covariances[..., 0, 1] + covariances[..., 1, 0]
    weighted = x * x * covariances[..., 1, 1] - x * y * cross + y * y * covariances[..., 0, 0]
    return np.asarray(weighted / _determinants(covariances))


def _determinants(matrices: Floats) -> Floats:
    return np.asarray(matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0])


def _shared_posteriors(records: Collection[SensorRecord], settings: CalibrationSettings) -> Floats:
    """(sensors, fractions): the probability of each of `SHARED_FRACTIONS`.

    A network's sensors often reduce their images alike. So each one's prior is in part what the others have shown.
    """
    spread = math.log(settings.track_sigma_spread)
    sizes = np.exp(-0.5 * (np.log(SHARED_FRACTIONS[1:] / settings.track_sigma_fraction) / spread) ** 2)
    # Even odds of none, unless the sensor's owner has spoken.
    stated = np.array([each.registered.track_sigma_arcsec is not None for each in records])
    priors = _normalised(np.array([np.append(_STATED_ODDS if each else 1.0, sizes / sizes.sum()) for each in stated]))
    log_likelihoods = np.array([each.tally.shared_log_likelihoods for each in records])
    likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
    if np.count_nonzero(~stated) > 1:
        alone = _normalised(priors * likelihoods)[~stated]
        of_others = (alone.sum(axis=0) - alone) / (len(alone) - 1)
        priors[~stated] += settings.alike_probability * (of_others - priors[~stated])
    return _normalised(priors * likelihoods)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _shared_in_use(sensor: Sensor, posterior: Floats, cautious: bool) -> float | None:
    """The posterior mean, and no less than was registered. Under caution, the median of what is more than that.

    A noisy object's tracks may never tell whether there is such an error, so a choice between all and none would flip.
    """
    stated, sizes = sensor.track_sigma_arcsec, SHARED_FRACTIONS * sensor.sigma_arcsec
    more = sizes > (stated or 0.0)
    if posterior[~more].sum() >= _CONVINCING:
        return stated
    if cautious:
        mass = np.cumsum(posterior * more)
        return round(float(sizes[np.searchsorted(mass, mass[-1] / 2.0)]), 4)
    # One of the sizes, or any late track would move it, and with it every object.
    nearest = np.abs(sizes - posterior @ np.maximum(sizes, stated or 0.0)).argmin()
    return round(float(sizes[nearest]), 4) if more[nearest] else stated


def _applied(network: Network, biases: Biases, settings: CalibrationSettings) -> Network:
    """Biases change together or not at all, since their differences are what is known."""
    found = {name: sensor_biases(network, biases, name, settings) for name in network.records}
    moves = np.concatenate([found[name][0] - record.used.trim for name, record in network.records.items()])
    significant = moves @ network.information @ moves > settings.change_sigmas**2
    shared_posteriors = dict(zip(network.records, _shared_posteriors(network.records.values(), settings), strict=True))
    for (name, record), biased in zip(list(network.records.items()), biases.biased, strict=True):
        on_trial = record.tally.weight < settings.trial_tracks and biased > settings.biased_probability / 2.0
        doubted = bool(on_trial or biases.biased.max() >= settings.doubt_probability)
        (trim, sigmas, clock_shown), used = found[name], record.used
        rates, least = np.array(record.tally.rates_arcsec_s), settings.change_fraction * used.sensor.sigma_arcsec
        move = trim - used.trim
        if significant and max(math.hypot(*move[:2]), abs(move[2]) * math.hypot(*rates)) > least:
            used = _trimmed(used, record.corrected, trim, float(sigmas[2]) if clock_shown else 0.0)
        own, along = network.columns([name]), np.array([1.0, 0.0, rates[0]])
        left = along @ (biases.means[own] - used.trim)
        unseen = math.sqrt(along @ biases.covariance[np.ix_(own, own)] @ along + left**2) * doubted
        if not doubted or abs(unseen - used.unseen_arcsec) > max(least, used.unseen_arcsec / 3.0):
            used = replace(used, unseen_arcsec=round(unseen, 3))
        shared = _shared_in_use(record.registered, shared_posteriors[name], doubted)
        used = replace(used, sensor=_with_noise(used.sensor, record, shared, settings))
        network = network.with_record(replace(record, used=used))
    return network


def _trimmed(used: SensorInUse, corrected: Sensor, trim: Floats, clock_sigma_s: float) -> SensorInUse:
    ra, dec, clock = (round(float(part), 4) for part in trim)
    sensor = replace(
        used.sensor,
        ra_bias_arcsec=corrected.ra_bias_arcsec + ra,
        dec_bias_arcsec=corrected.dec_bias_arcsec + dec,
        time_bias_s=corrected.time_bias_s + clock,
        time_sigma_s=max(corrected.time_sigma_s, round(clock_sigma_s, 4)),
    )
    return replace(used, sensor=sensor, trim=(ra, dec, clock))


def _with_noise(sensor: Sensor, record: SensorRecord, shared: float | None, settings: CalibrationSettings) -> Sensor:
    noise = noise_of(record)
    if noise is not None and noise.value > 0.0:
        least = max(settings.change_fraction * sensor.sigma_arcsec, 2.0 * settings.change_sigmas * noise.sigma)
        if abs(noise.value - sensor.sigma_arcsec) > least:
            # Smoothed or rounded angles scatter less than they are wrong, so a stated noise is never undercut by far.
            floor = record.registered.sigma_arcsec / (_WIDEST_SCATTER if sensor.sigma_stated else _WIDEST_SCATTER**3)
            sensor = replace(sensor, sigma_arcsec=max(round(noise.value, 4), floor))
    floor = _TRACK_MEAN_FRACTION * sensor.sigma_arcsec
    ratio = math.hypot(shared or 0.0, floor) / math.hypot(sensor.track_sigma_arcsec or 0.0, floor)
    return replace(sensor, track_sigma_arcsec=shared) if abs(math.log(ratio)) > settings.change_fraction else sensor
