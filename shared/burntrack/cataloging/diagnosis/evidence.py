"""The posterior over sensor faults, with every object's orbit, maneuvers and strays integrated out.

For a fault h with unknowns u, and objects o that each have the models m of `object_models`,

    p(tracks | h) = integral of p(u | h) prod_o sum_m P(m) N(r_o; F_o u, C_om) du

Given a probability q for each model the integral is Gaussian, and gives a lower bound on the evidence (Jordan et al.,
1999). Expectation-maximisation raises that bound from several starts. Hypotheses hold one fault each: a second fault
shows once the first has been corrected, or allowed for.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.cataloging.diagnosis.fault_effects import ABERRATION, REGISTERED, UNKNOWNS, CorrectedTracks
from burntrack.cataloging.diagnosis.fault_hypotheses import (
    SCALES,
    SIZED_KINDS,
    FaultKind,
    Span,
    aberration_groups,
    inherited,
    is_new,
    kind_shares,
    spans_of,
)
from burntrack.cataloging.diagnosis.object_models import ObjectModels, object_models
from burntrack.cataloging.diagnosis.recent_tracks import Arc, Arcs
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.sensors.network import SensorRecord
from burntrack.estimation.mixture import log_sum
from burntrack.estimation.orbit_fit import propagate_orbit
from burntrack.settings.cataloging import Settings

_ITERATIONS = 4
# Faults this much less likely than the likeliest hypothesis are left out, in log odds.
_NEGLIGIBLE = 12.0
# The log prior of a model that only fills an array.
_NO_MODEL = -1e30


@dataclass(frozen=True, eq=False)
class Fault:
    sensor_ids: tuple[str, ...]
    kind: FaultKind
    span: Span
    unknowns: Floats
    """(UNKNOWNS,): their posterior mean."""
    covariance: Floats
    log_prior: float
    log_bayes_factor: float
    """Against sound sensors."""
    visible_squares: float
    """How much it lowers chi-squared: the part of it that no orbit absorbs."""
    scale_shares: Floats | None = None
    """(scales,): how its probability is divided, if its size is estimated."""
    free_covariance: Floats | None = None
    """The unknowns' covariance then under the widest scale: what the tracks alone say."""
    probability: float = 0.0

    @property
    def is_refinement(self) -> bool:
        return self.kind in self.span.corrected_kinds


@dataclass(frozen=True, eq=False)
class Witness:
    """One object's arc, ready to be weighed."""

    arc: Arc
    models: ObjectModels
    effects: Floats
    """(tracks, 4, UNKNOWNS), as from `CorrectedTracks.effects`."""
    noise_arcsec: Floats
    """(tracks,): of each track's mean RA."""

    @cached_property
    def sensor_ids(self) -> np.typing.NDArray[np.str_]:
        return np.array([each.sensor_id for each in self.arc.tracks])

    @cached_property
    def starts(self) -> Floats:
        return np.array([each.start for each in self.arc.tracks])

    def effect_of(self, fault: Fault) -> Floats:
        """(tracks, 4), on the sky."""
        held = (
            np.isin(self.sensor_ids, fault.sensor_ids)
            & (fault.span.start <= self.starts)
            & (self.starts < fault.span.end)
        )
        return np.asarray(self.effects @ fault.unknowns * held[:, None])


@dataclass(frozen=True, eq=False)
class FaultPosterior:
    witnesses: dict[str, Witness]
    faults: list[Fault]
    """The likeliest first. What their probabilities leave is that of sound sensors."""
    starts: dict[str, Floats]
    """For each sensor, the first time tags of its tracks in the window."""
    clock_limits_s: dict[str, float]
    """For each sensor, the largest constant clock error that these tracks allow, at three sigma."""
    log_evidence: float
    """Of the tracks, over sound sensors and all faults."""


def witnesses_of(
    arcs: Arcs, orbits: Mapping[str, Moments], records: Mapping[str, SensorRecord], settings: Settings
) -> dict[str, Witness]:
    """Each arc linearised about its object's present orbit, which only has to be near the truth."""
    tracks = [track for arc in arcs.values() for track in arc.tracks]
    corrected, ends = (
        CorrectedTracks.of(tracks, records),
        np.cumsum([len(arc.tracks) for arc in arcs.values()]).tolist(),
    )
    rows = {name: np.arange(end - len(arc.tracks), end) for (name, arc), end in zip(arcs.items(), ends, strict=True)}
    paths = {name: _path(orbits[name], corrected.epochs[own]) for name, own in rows.items()}
    batch = corrected.batch(settings.diagnosis.floor_fraction, settings.tracking.measurement.independent_points)
    effects = corrected.effects(batch, np.concatenate([path for path, _ in paths.values()]), settings.diagnosis)
    first_orbits, found = sum(arc.first_orbit is not None for arc in arcs.values()), {}
    for name, own in rows.items():
        if np.isfinite(effects[own]).all():
            models = object_models(
                batch[own], *paths[name], arcs[name].first_orbit, first_orbits, settings, orbits[name].drag
            )
            if math.isfinite(models.log_evidence):
                found[name] = Witness(arcs[name], models, effects[own], np.sqrt(batch.noise[own, 0, 0]) / ARCSEC_RAD)
    return found


def _path(orbit: Moments, epochs: Floats) -> tuple[Floats, Floats]:
    return propagate_orbit(orbit.mean, orbit.epoch, epochs, orbit.drag.m2_kg if orbit.drag else None)


def weigh_faults(
    arcs: Arcs, orbits: Mapping[str, Moments], records: Mapping[str, SensorRecord], settings: Settings
) -> FaultPosterior:
    """First orbits are heard only if most of them fit: an error that a whole catalog shares is in no object's model."""
    posterior = _weighed(witnesses_of(arcs, orbits, records, settings), records, settings)
    if posterior.faults and posterior.faults[0].probability > 0.5 and _first_orbits_misfit(posterior):
        without = {name: Arc(arc.tracks) for name, arc in arcs.items()}
        return _weighed(witnesses_of(without, orbits, records, settings), records, settings)
    return posterior


def _first_orbits_misfit(posterior: FaultPosterior) -> bool:
    """Whether most need an error or an unseen burn, even with the likeliest fault."""
    shares = [
        witness.models.probabilities(witness.effect_of(posterior.faults[0]))
        @ [any(cause.before_first_track for cause in causes) for causes in witness.models.causes]
        for witness in posterior.witnesses.values()
        if witness.arc.first_orbit is not None
    ]
    return bool(shares) and float(np.mean(shares)) > 0.5


def _weighed(witnesses: dict[str, Witness], records: Mapping[str, SensorRecord], settings: Settings) -> FaultPosterior:
    faults, starts, clock_limits_s = [], {}, {}
    for name in sorted({str(name) for witness in witnesses.values() for name in witness.sensor_ids}):
        own = [witness for witness in witnesses.values() if name in witness.sensor_ids]
        starts[name] = np.sort(np.concatenate([witness.starts[witness.sensor_ids == name] for witness in own]))
        of_sensor, clock_limits_s[name] = _faults_of_sensor(records[name], own, starts[name], settings)
        faults += of_sensor
    if witnesses:
        groups = list(aberration_groups(records, starts, settings.diagnosis))
        faults += _aberration_faults(groups, list(witnesses.values()))
    log_weights = np.array([each.log_prior + each.log_bayes_factor for each in faults])
    log_total = log_sum([0.0, *log_weights])
    likely = [
        index for index in np.argsort(-log_weights, kind="stable") if log_weights[index] > log_total - _NEGLIGIBLE
    ]
    ranked = [replace(faults[index], probability=math.exp(log_weights[index] - log_total)) for index in likely]
    log_sound = sum(each.models.log_evidence for each in witnesses.values())
    return FaultPosterior(witnesses, ranked, starts, clock_limits_s, log_sound + log_total)


def _faults_of_sensor(
    record: SensorRecord, witnesses: Sequence[Witness], starts: Floats, settings: Settings
) -> tuple[list[Fault], float]:
    """With the limit on its constant clock error."""
    diagnosis, names = settings.diagnosis, (record.registered.id,)
    spans = spans_of(record, starts, diagnosis)
    products, log_priors = _stacked([_span_products(each, names[0], spans) for each in witnesses], witnesses)
    priors = np.multiply.outer([span.prior for span in spans], kind_shares(diagnosis))
    if not is_new(record, starts[0]):
        priors[0] = np.maximum(inherited(record, diagnosis), priors[0] * (spans[0].recovery_prior > 0.0))
    # No correction is exact: that one needs refining is as likely as not.
    priors[np.array([[kind in span.corrected_kinds for kind in SIZED_KINDS] for span in spans])] = 1.0 / len(SCALES)
    faults, clock_limit_s = [], math.inf
    for (kind, unknowns), of_kind in zip(SIZED_KINDS.items(), np.swapaxes(priors, 0, 1), strict=True):
        columns = np.array([0, *(1 + each for each in unknowns)])
        log_factors, means, covariances, visible = _fitted(products[..., columns[:, None], columns], log_priors)
        log_weights = np.log(of_kind) + log_factors
        totals, best = np.logaddexp.reduce(log_weights, axis=1), log_weights.argmax(axis=1)
        for row in np.flatnonzero(totals > max(totals.max(), 0.0) - _NEGLIGIBLE):
            log_prior, placed = math.log(of_kind[row].sum()), np.eye(UNKNOWNS)[:, unknowns]
            fault = Fault(
                names,
                kind,
                spans[row],
                unknowns=placed @ means[row, best[row]],
                covariance=placed @ covariances[row, best[row]] @ placed.T,
                log_prior=log_prior,
                log_bayes_factor=totals[row] - log_prior,
                visible_squares=visible[row, best[row]],
                scale_shares=np.exp(log_weights[row] - totals[row]),
                free_covariance=placed @ covariances[row, 0] @ placed.T,
            )
            faults.append(fault)
        if kind == "clock":
            clock_limit_s = (abs(means[0, 0, 0]) + 3.0 * math.sqrt(covariances[0, 0, 0, 0])) * diagnosis.clock_sigma_s
    # A change of software may switch the aberration on or off. Faults throughout are weighed for all sensors together.
    switched = [0.0 if span.is_whole else span.prior * diagnosis.switch_share for span in spans]
    fixed: list[tuple[FaultKind, int, list[float]]] = [
        ("aberration", ABERRATION, switched),
        ("registered", REGISTERED, [span.recovery_prior for span in spans]),
    ]
    for kind, unknown, of_spans in fixed:
        columns = np.array([0, 1 + unknown])
        hypotheses = [(names, span, prior) for span, prior in zip(spans, of_spans, strict=True)]
        faults += _fixed_faults(kind, unknown, hypotheses, products[..., columns[:, None], columns], log_priors)
    return faults, float(clock_limit_s)


def _aberration_faults(
    groups: Sequence[tuple[tuple[str, ...], float]], witnesses: Sequence[Witness]
) -> Iterator[Fault]:
    own_columns, parts = np.array([(0, 1 + index) for index in range(len(groups))]), []
    for witness in witnesses:
        held = np.array([np.isin(witness.sensor_ids, names) for names, _ in groups]).T
        products = witness.models.products(witness.effects[..., ABERRATION, None] * held[:, None])
        parts.append(np.swapaxes(products[:, own_columns[:, :, None], own_columns[:, None]], 0, 1))
    hypotheses = [(names, Span(-math.inf, math.inf, prior), prior) for names, prior in groups]
    return _fixed_faults("aberration", ABERRATION, hypotheses, *_stacked(parts, witnesses))


def _fixed_faults(
    kind: FaultKind,
    unknown: int,
    hypotheses: Sequence[tuple[tuple[str, ...], Span, float]],
    products: Floats,
    log_priors: Floats,
) -> Iterator[Fault]:
    """Faults of a known size, for which the evidence is exact. Each hypothesis is its sensors, span and prior."""
    with_fault = log_priors - 0.5 * products @ [1.0, -1.0] @ [1.0, -1.0]
    log_totals = np.logaddexp.reduce(with_fault, axis=-1)
    sound = np.logaddexp.reduce(log_priors - 0.5 * products[0, ..., 0, 0], axis=-1)
    visible = np.sum(np.exp(with_fault - log_totals[..., None]) * products[..., 1, 1], axis=(1, 2))
    size = np.eye(UNKNOWNS)[unknown], np.zeros((UNKNOWNS, UNKNOWNS))
    for (names, span, prior), factor, squares in zip(
        hypotheses, (log_totals - sound).sum(axis=1), visible, strict=True
    ):
        if prior and squares:
            yield Fault(names, kind, span, *size, math.log(prior), float(factor), float(squares))


def _span_products(witness: Witness, sensor_id: str, spans: Sequence[Span]) -> Floats:
    """[r F]' C^-1 [r F] for a fault in each span: (spans, models, 1 + UNKNOWNS, 1 + UNKNOWNS).

    A span is what lies after its start, less what lies after its end. So one product of the columns for "from this
    track on" serves all spans.
    """
    own = witness.sensor_ids == sensor_id
    starts = np.sort(witness.starts[own])
    from_track = own[:, None] & (witness.starts[:, None] >= np.append(starts, math.inf))
    columns = (witness.effects[:, :, None, :] * from_track[:, None, :, None]).reshape(len(own), 4, -1)
    products = witness.models.products(columns)
    blocks = np.searchsorted(starts, [(span.start, span.end) for span in spans])
    distinct, places = np.unique(blocks, axis=0, return_inverse=True)
    first, last = (1 + UNKNOWNS * distinct[:, side, None] + np.arange(UNKNOWNS) for side in range(2))
    # The residuals' own column is taken whole: less one of the zero columns at the end.
    first = np.pad(first, ((0, 0), (1, 0)))
    last = np.pad(last, ((0, 0), (1, 0)), constant_values=products.shape[1] - 1)
    found = sum(
        sign * products[:, rows[:, :, None], others[:, None]]
        for sign, rows, others in ((1.0, first, first), (-1.0, first, last), (-1.0, last, first), (1.0, last, last))
    )
    return np.asarray(np.swapaxes(found, 0, 1)[places.ravel()])


def _stacked(parts: Sequence[Floats], witnesses: Sequence[Witness]) -> tuple[Floats, Floats]:
    """Each witness's products as one array (hypotheses, objects, models, k, k), and log priors (objects, models)."""
    most = max(part.shape[1] for part in parts)
    products = np.zeros((len(parts[0]), len(parts), most, *parts[0].shape[2:]))
    log_priors = np.full((len(parts), most), _NO_MODEL)
    for index, (part, witness) in enumerate(zip(parts, witnesses, strict=True)):
        products[:, index, : part.shape[1]], log_priors[index, : part.shape[1]] = part, witness.models.log_priors
    return products, log_priors


def _fitted(products: Floats, log_priors: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each span and scale: the log Bayes factor, the mean (d,) and covariance of u, and its visible squares.

    `products` is (spans, objects, models, 1 + d, 1 + d).
    """
    spans, objects, models, size, _ = products.shape
    flat, unit = products.reshape(spans, objects * models, -1), np.eye(size - 1)

    def shares_at(unknowns: Floats) -> Floats:
        """E-step: from (spans, starts, d) to q, (spans, starts, objects, models)."""
        vectors = np.concatenate([np.ones((*unknowns.shape[:2], 1)), -unknowns], axis=2)
        squares = (vectors[..., None] * vectors[..., None, :]).reshape(*vectors.shape[:2], -1) @ np.swapaxes(flat, 1, 2)
        log_weights = log_priors - 0.5 * squares.reshape(spans, -1, objects, models)
        weights = np.exp(np.maximum(log_weights - log_weights.max(axis=-1, keepdims=True), -700.0))
        return np.asarray(np.where(weights > 1e-30, weights, 0.0) / weights.sum(axis=-1, keepdims=True))

    def pooled(shares: Floats) -> Floats:
        return np.asarray((shares.reshape(spans, -1, objects * models) @ flat).reshape(spans, -1, size, size))

    def solved(sums: Floats) -> Floats:
        """M-step, under the widest prior."""
        return np.asarray(np.linalg.solve(sums[..., 1:, 1:] + unit / SCALES[0] ** 2, sums[..., 1:, :1])[..., 0])

    # The starts: no fault; the fault that needs no other cause; and the median of each object's own such fault.
    plain, as_if_sound = products[:, :, 0], shares_at(np.zeros((spans, 1, size - 1)))
    medians = _medians(solved(plain))
    shares = shares_at(np.stack([solved(pooled(as_if_sound))[:, 0], solved(plain.sum(axis=1)), medians], axis=1))
    for _ in range(_ITERATIONS):
        shares = shares_at(solved(pooled(shares)))
    shares = np.concatenate([as_if_sound, shares], axis=1)
    sums = pooled(shares)[:, :, None]
    information, pull = sums[..., 1:, 1:], sums[..., 1:, :1]
    covariances = np.linalg.inv(information + unit / SCALES[:, None, None] ** 2)
    means = covariances @ pull
    bounds = (
        np.sum(shares * (log_priors - np.log(np.maximum(shares, 1e-300))), axis=(2, 3))[..., None]
        - 0.5 * (sums[..., 0, 0] - np.sum(means * pull, axis=(-2, -1)))
        + 0.5 * np.linalg.slogdet(covariances / SCALES[:, None, None] ** 2)[1]
    )
    sound = np.logaddexp.reduce(log_priors - 0.5 * products[0, ..., 0, 0], axis=-1).sum()
    best = np.arange(spans)[:, None], bounds.argmax(axis=1), np.arange(len(SCALES))
    visible = np.sum(means * (information @ means), axis=(-2, -1))
    return bounds[best] - sound, means[best][..., 0], covariances[best], visible[best]


def _medians(estimates: Floats) -> Floats:
    """Over the objects of (spans, objects, d), leaving out the zeros of those that have no track in the span."""
    ordered = np.sort(np.where(estimates == 0.0, math.inf, estimates), axis=1)
    middle = np.take_along_axis(ordered, np.count_nonzero(estimates, axis=1, keepdims=True) // 2, axis=1)[:, 0]
    return np.asarray(np.nan_to_num(middle, posinf=0.0))
