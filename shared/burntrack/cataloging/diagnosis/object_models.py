"""All that could explain one object's recent tracks if its sensors are sound.

About a reference orbit the whitened residuals r of an arc are linear in the orbit's error, which is left free. Each
*cause* adds to their covariance: a burn of some kind in some gap, a stray track, an acceleration that the forces leave
out, an error in the first orbit. A *model* is a set of causes, and gives

    r ~ N(F u, C),   C = I + H P H' + the sum of its causes' covariances

where F u is the effect of a sensor's fault u. The first orbit enters as six more rows of r. `model_search` finds the
likeliest models.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import impulse_effects
from burntrack.cataloging.diagnosis.model_search import MARGIN, RANK, Candidates, Cause, likeliest_models, whiteners_of
from burntrack.cataloging.diagnosis.recent_tracks import FirstOrbitPrior
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.drag import DragEstimate, decay_covariances
from burntrack.estimation.mixture import log_sum
from burntrack.settings.cataloging import Settings

# The orbit is free within this, in each element: 400 km at GEO.
_FREE_SIGMA = 0.01
# What a linear model leaves out, as a share of a residual's square in radians.
_NONLINEARITY = 0.3
# Burn epochs across a gap. The golden ratio keeps them from falling on the same few points of the orbit.
_BURN_NODES = (np.arange(13, dtype=np.float64) * (math.sqrt(5.0) - 1.0) / 2.0 + 0.04) % 1.0


@dataclass(frozen=True, eq=False)
class ObjectModels:
    causes: list[tuple[Cause, ...]]
    """Of each model. The first has none."""
    log_priors: Floats
    """(models,): of each model, with the normalisation of its Gaussian."""
    whiteners: Floats
    """(models, rows, rows): the inverse of the Cholesky factor of each C."""
    residuals: Floats
    """(rows,), whitened: four to a track, then those of the first orbit."""
    whitening: Floats
    """(tracks, 4, 4)"""
    log_evidence: float
    """Of the tracks with sound sensors, up to a constant that depends on neither their noise nor any fault."""

    def products(self, effects: Floats) -> Floats:
        """[r F]' C^-1 [r F] for each model: (models, 1 + k, 1 + k), from `effects` (tracks, 4, k) on the sky."""
        columns = np.zeros((len(self.residuals), 1 + effects.shape[2]))
        columns[:, 0] = self.residuals
        columns[: 4 * len(effects), 1:] = (self.whitening @ effects).reshape(4 * len(effects), -1)
        whitened = self.whiteners @ columns
        return np.asarray(np.swapaxes(whitened, 1, 2) @ whitened)

    def probabilities(self, effect: Floats | None = None) -> Floats:
        """Of each model, given a fault with this `effect` (tracks, 4) on the sky, or none."""
        shift = np.zeros((len(self.whitening), 4)) if effect is None else effect
        squares = self.products(shift[..., None]) @ [1.0, -1.0] @ [1.0, -1.0]
        log_weights = self.log_priors - 0.5 * squares
        return np.asarray(np.exp(log_weights - log_sum(log_weights)))


def object_models(
    batch: AttributableBatch,
    orbits: Floats,
    transitions: Floats,
    first_orbit: FirstOrbitPrior | None,
    first_orbits: int,
    settings: Settings,
    drag: DragEstimate | None = None,
) -> ObjectModels:
    """The likeliest explanations of an arc.

    `orbits` (n, 7) is the reference orbit at the tracks' epochs, and `transitions` (n, 7, 7) lead there from any one
    epoch. `first_orbits` is how many objects are weighed together with theirs.
    """
    diagnosis, count = settings.diagnosis, len(orbits)
    residuals, jacobians = batch.linearised(orbits)
    bend = _NONLINEARITY * np.sum(residuals[:, :2] ** 2, axis=1)
    rate = orbits[0, MOTION] / DAY_S
    noise = batch.noise + bend[:, None, None] ** 2 * np.diag([1.0, 1.0, rate**2, rate**2])
    whitening = np.linalg.inv(np.linalg.cholesky(noise))
    from_first = transitions @ np.linalg.inv(transitions[0])
    design, whitened = (
        (whitening @ jacobians @ from_first).reshape(-1, SIZE),
        (whitening @ residuals[..., None]).ravel(),
    )
    # What a change of orbit at each track does to that track and the later ones: (tracks, rows, 6).
    is_later = np.arange(4 * count) // 4 >= np.arange(count)[:, None]
    responses = ((design @ np.linalg.inv(from_first)) * is_later[..., None])[..., :SRP]
    gaps = np.diff(batch.epochs)
    walks = np.array([_unit_burn_covariances(*each) for each in zip(orbits[1:], gaps, strict=True)]).reshape(
        -1, 3, 6, 6
    )
    parts = [_burns(responses[1:], walks, batch.epochs[:-1], gaps, settings), _strays(whitening, batch, rate, settings)]
    walk_roots = responses[1:] @ _roots(walks.sum(axis=1) * (np.abs(gaps) / DAY_S)[:, None, None])
    walk = np.tensordot(walk_roots, walk_roots, ((0, 2), (0, 2)))
    if first_orbit is not None:
        to_unit = whiteners_of(_with_shared_errors(first_orbit, first_orbits, settings)[None])[0]
        prior = first_orbit.mean.copy()
        prior[LONGITUDE] += prior[MOTION] * (batch.epochs[0] - first_orbit.epoch) / DAY_S
        whitened = np.append(whitened, to_unit @ elements.difference(prior, orbits[0])[:SRP])
        design, walk = np.vstack([design, to_unit @ np.eye(SRP, SIZE)]), np.pad(walk, (0, SRP))
        parts = [
            Candidates(each.causes, np.pad(each.roots, ((0, 0), (0, SRP), (0, 0))), each.log_odds) for each in parts
        ]
        parts += _first_orbit_errors(first_orbit, to_unit, len(whitened), settings)
    srp_sigma = math.hypot(settings.tracking.first_orbit.unknown_srp_sigma_m2_kg, orbits[0, SRP])
    free = design * np.append(np.full(SRP, _FREE_SIGMA), srp_sigma)
    plain = np.eye(len(whitened)) + free @ free.T + diagnosis.least_acceleration_mps_sqrt_day**2 * walk
    if drag is not None:
        # In any one gap the weather may do as much again as the expected drag, and that is no sensor's fault.
        sigmas = np.full(len(gaps), drag.m2_kg + drag.sigma_m2_kg)
        decays = decay_covariances(orbits[1:], sigmas, np.abs(gaps))[:, :SRP, :SRP]
        plain[: 4 * count, : 4 * count] += (responses[1:] @ decays @ np.swapaxes(responses[1:], 1, 2)).sum(axis=0)
    accelerations = [(level**2 * walk, math.log(share)) for level, share in diagnosis.accelerations]
    candidates = Candidates(
        [cause for part in parts for cause in part.causes],
        np.concatenate([part.roots for part in parts]),
        np.concatenate([part.log_odds for part in parts]),
    )
    causes, log_priors, whiteners = likeliest_models(whitened, plain, candidates, accelerations)
    squares = np.sum((whiteners @ whitened) ** 2, axis=1)
    log_evidence = log_sum(log_priors - 0.5 * squares) + float(np.log(np.diagonal(whitening, axis1=1, axis2=2)).sum())
    return ObjectModels(causes, log_priors, whiteners, whitened, whitening, log_evidence)


def _unit_burn_covariances(orbit: Floats, gap_s: float) -> Floats:
    """(3, 6, 6): of the elements at a gap's end, after 1 m/s along R, T or N at any time in it."""
    effects = impulse_effects(np.ascontiguousarray(orbit), _BURN_NODES * gap_s)[:, :SRP]
    return np.asarray(np.einsum("nia,nja->aij", effects, effects) / len(_BURN_NODES))


def _burn_kinds(settings: Settings) -> tuple[Floats, Floats]:
    """The sigmas (kinds, 3) of each kind of burn, in m/s, and the days between two of that kind."""
    burns, leak = settings.tracking.full.burns, settings.diagnosis.cross_axis_fraction
    along, across = math.sqrt(2.0) * burns.east_west_mps, burns.north_south_mps
    kinds = [
        (along * np.array([leak, 1.0, leak]), burns.east_west_days),
        # North-south burns that keep to their axis, and those of canted thrusters.
        (across * np.array([burns.cross_axis_fraction, burns.cross_axis_fraction, 1.0]), 1.5 * burns.north_south_days),
        (across * np.array([leak, leak, 1.0]), 3.0 * burns.north_south_days),
        (np.full(3, burns.relocation_mps), burns.unusual_days / 2.0),
        (np.full(3, burns.max_delta_v_mps / 2.5), burns.unusual_days),
    ]
    return np.array([sigmas for sigmas, _ in kinds]), np.array([days for _, days in kinds])


def _burn_roots(walks: Floats, gaps_s: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """For each gap and kind of burn: a root (gaps, kinds, 6, 6) of the change in the elements, and its log odds."""
    sigmas_mps, days = _burn_kinds(settings)
    expected = np.maximum(np.abs(gaps_s)[:, None], 60.0) / DAY_S / days
    # Half of all objects never maneuver, however long the gap. The others may have done so several times.
    probabilities = -0.5 * np.expm1(-2.0 * expected)
    covariances = np.einsum("ka,gaij->gkij", sigmas_mps**2, walks) * np.maximum(expected, 1.0)[..., None, None]
    return _roots(covariances), np.log(probabilities / (1.0 - probabilities))


def _burns(responses: Floats, walks: Floats, starts: Floats, gaps_s: Floats, settings: Settings) -> Candidates:
    roots, log_odds = _burn_roots(walks, gaps_s, settings)
    gaps = zip(starts.tolist(), (starts + gaps_s).tolist(), strict=True)
    causes = [Cause("burn", *gap) for gap in gaps for _ in range(log_odds.shape[1])]
    return Candidates(causes, (responses[:, None] @ roots).reshape(-1, *responses.shape[1:]), log_odds.ravel())


def _strays(whitening: Floats, batch: AttributableBatch, rate_rad_s: float, settings: Settings) -> Candidates:
    """A track of something else nearby, or one with a bad plate solution."""
    count, sizes_arcsec = len(whitening), settings.diagnosis.stray_sigmas_arcsec
    roots = np.zeros((count, len(sizes_arcsec), count, 4, RANK))
    for track in range(count):
        per_arcsec = whitening[track] * (batch.to_sky[track] > 0.0) * [1.0, 1.0, rate_rad_s, rate_rad_s] * ARCSEC_RAD
        roots[track, :, track, :, :4] = np.multiply.outer(sizes_arcsec, per_arcsec)
    log_odds = np.full(count * len(sizes_arcsec), math.log(settings.diagnosis.stray_probability / len(sizes_arcsec)))
    return Candidates([Cause("stray")] * len(log_odds), roots.reshape(-1, 4 * count, RANK), log_odds)


def _first_orbit_errors(prior: FirstOrbitPrior, to_unit: Floats, rows: int, settings: Settings) -> list[Candidates]:
    """Burns that the first orbit cannot know of, and its being plainly wrong. Both act on its own rows alone."""
    trust = settings.tracking.first_orbit
    walks = _unit_burn_covariances(prior.mean, prior.age_s)[None]
    (burn_roots,), (burn_odds,) = _burn_roots(walks, np.array([prior.age_s]), settings)
    sigmas = np.array(trust.wrong_sigmas_km) / elements.semi_major_axis_km(prior.mean)
    wrong_odds = np.full(len(sigmas), math.log(trust.wrong_probability / len(sigmas)))
    start, end = sorted((prior.epoch - prior.age_s, prior.epoch))
    burn = Cause("burn", start, end, before_first_track=True)
    return [
        Candidates([cause] * len(log_odds), np.pad(to_unit @ roots, ((0, 0), (rows - SRP, 0), (0, 0))), log_odds)
        for cause, roots, log_odds in (
            (burn, burn_roots, burn_odds),
            (Cause("first orbit", before_first_track=True), sigmas[:, None, None] * np.eye(SRP), wrong_odds),
        )
    ]


def _with_shared_errors(prior: FirstOrbitPrior, count: int, settings: Settings) -> Floats:
    """A first orbit's covariance (6, 6), widened so that `count` of them do not average out an error that all share.

    Element sets of one catalog share an error in longitude. And every station-keeper undoes the same natural drift, so
    an old catalog is wrong in the same direction for all of them, which would pass for a sensor's pointing.
    """
    own, diagnosis = prior.covariance[:SRP, :SRP], settings.diagnosis
    shared = diagnosis.catalog_share**2 * own
    shared[LONGITUDE, LONGITUDE] += min((diagnosis.catalog_sigma_arcsec * ARCSEC_RAD) ** 2, own[LONGITUDE, LONGITUDE])
    undone = -math.expm1(-((prior.age_s / DAY_S / settings.tracking.full.habits.shortest_spacing_days) ** 2))
    for part in (INCLINATION, slice(LONGITUDE, SRP)):
        shared[part, part] += undone**2 * np.outer(prior.natural_change[part], prior.natural_change[part])
    return own + count * shared


def _roots(covariances: Floats) -> Floats:
    """Cholesky factors. The margin keeps those of singular covariances, and of very unequal ones, from failing."""
    diagonals = np.diagonal(covariances, axis1=-2, axis2=-1)
    margins = MARGIN * diagonals + 1e-40
    return np.asarray(np.linalg.cholesky(covariances + margins[..., None] * np.eye(diagonals.shape[-1])))
