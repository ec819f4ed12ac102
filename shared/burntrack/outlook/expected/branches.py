"""The futures in a few branches, each a Gaussian departure from the coasting orbit.

The filter's hypotheses are grouped first, by the recent maneuvers that they hold: one in which this week's burn has
already happened does not expect it again. Each group's futures are then split by the first plans, by whether
a north-south maneuver has come, and by the day of the first east-west one, which is what moves an object furthest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit, softmax

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.time import to_iso
from burntrack.beliefs.belief import Belief, Hypothesis
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.seeding import seed_for
from burntrack.inputs import PlannedManeuver
from burntrack.maneuvers.plans.execution import impulses_of
from burntrack.maneuvers.priors.planned_families import flies_a_plan
from burntrack.outlook.expected.coasting_path import CoastingPath
from burntrack.outlook.expected.futures import MARGIN_S, Flown, Futures
from burntrack.outlook.expected.routines import learn_routines, low_thrust_per_day
from burntrack.settings.tracking import TrackingSettings

_KIND_WORDS = {"NS": "north-south", "EW": "east-west", "other": "other"}
# Of the drift's error, the futures carry this share. The rest keeps the sum with the coasting covariance positive.
_CARRIED_SHARE = 0.99
# These bound the work and the memory where hundreds of burns are planned, as for electric thrusters.
_MOST_SAMPLED_BURNS, _FEWEST_FUTURES, _BURNS_AT_ONCE = 400_000, 200, 50_000
# A branch's description names so many maneuvers, and so many plans each split the futures in two.
_MOST_DESCRIBED = 4
_MANEUVER_WINDOW = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class ExpectedManeuver:
    """One that a branch assumes: a plan, or the next of a habit. Later ones of the habit are not listed."""

    kind: ManeuverKind
    epoch: float
    """Of its first burn: the median."""
    window: tuple[float, float]
    """Holds 90 % of those epochs."""
    delta_v_mps: float
    plan_id: str | None = None

    @property
    def words(self) -> str:
        first, last = (to_iso(epoch)[:16].replace("T", " ") for epoch in self.window)
        when = f"at {first}" if first == last else f"between {first} and {last}"
        what = f"{_KIND_WORDS[self.kind]} maneuver" if self.plan_id is None else f"plan {self.plan_id}"
        return f"{what} of {self.delta_v_mps:.2f} m/s {when}"


@dataclass(frozen=True, eq=False)
class Branch:
    """At each epoch, what to add to the mean and to the covariance of its hypotheses' coasting orbit."""

    probability: float
    shares: Floats
    """(hypotheses,): the weight within it of each of the belief's. They sum to one."""
    maneuvers: tuple[ExpectedManeuver, ...]
    """Those before the last epoch, in time order."""
    shifts: Floats
    """(epochs, 7), in the elements."""
    spreads: Floats
    """(epochs, 7, 7). No covariance by itself: it takes away the error of drift that the next maneuver corrects."""
    description: str


@dataclass(frozen=True)
class _Past:
    """How a hypothesis differs from the maneuvers that have been reported."""

    denied: frozenset[str]
    unreported: frozenset[ManeuverKind]


def expected_branches(
    belief: Belief, epochs: Floats, settings: TrackingSettings, plans: Sequence[PlannedManeuver] = ()
) -> list[Branch]:
    """The likeliest first; none, at next to no cost, for an object that is expected to coast.

    `epochs` (n,) rise from the belief's own. `plans` are the object's, and may include past ones.
    """
    plans = sorted((plan for plan in plans if plan.burns and plan.end > belief.epoch), key=lambda plan: plan.start)
    if not (
        len(epochs) and (plans or belief.plans or belief.history or belief.thrusting or belief.object_type == "active")
    ):
        return []
    shares, branches, expects = _shares(belief, settings), [], False
    for past, members in _groups(belief, shares, settings).items():
        own = np.isin(np.arange(len(shares)), members) * shares
        futures = _futures(belief, own, past, float(epochs[-1]), plans, settings)
        expects |= bool(belief.plans or futures.flown or futures.thrust_per_day.any())
        branches += _branches(futures, own, past, epochs)
    return sorted(branches, key=lambda branch: -branch.probability) if expects else []


def starting_orbit(belief: Belief, shares: Floats) -> GaussianMixture:
    """The one Gaussian of the belief's hypotheses, weighted by `shares`."""
    return GaussianMixture.combined([each.mixture.collapsed for each in belief.hypotheses], shares).collapsed


def _shares(belief: Belief, settings: TrackingSettings) -> Floats:
    """The hypotheses' probabilities, with a plan as likely as it is for a prediction, and without the most extreme."""
    plans, neglected = settings.full.plans, settings.prediction.neglected_probability
    log_odds = logit(plans.flown_probability) - logit(plans.filter_probability)
    shares = softmax([each.log_weight + log_odds * flies_a_plan(each) for each in belief.hypotheses])
    motions = np.array([each.mixture.mean[MOTION] for each in belief.hypotheses])
    variances = np.array([each.mixture.covariance[MOTION, MOTION] for each in belief.hypotheses])
    for index in np.argsort((motions - motions[shares.argmax()]) ** 2 + variances)[::-1]:
        if shares[index] <= neglected:
            neglected, shares[index] = neglected - shares[index], 0.0
    return np.asarray(shares / shares.sum())


def _groups(belief: Belief, shares: Floats, settings: TrackingSettings) -> dict[_Past, list[int]]:
    """The indices of the hypotheses by their past. Those of an unlikely past go with the likeliest hypothesis."""
    pasts = {index: _past_of(belief, belief.hypotheses[index], settings) for index in np.flatnonzero(shares).tolist()}
    groups: dict[_Past, list[int]] = {}
    for index, past in pasts.items():
        probability = sum(shares[other] for other, own in pasts.items() if own == past)
        is_likely = probability >= settings.prediction.least_probability
        groups.setdefault(past if is_likely else pasts[int(shares.argmax())], []).append(index)
    return groups


def _past_of(belief: Belief, hypothesis: Hypothesis, settings: TrackingSettings) -> _Past:
    reach = settings.full.reports.same_maneuver_tracks
    near = [
        (mark, each.maneuver)
        for mark in hypothesis.marks
        for each in belief.announced
        if abs(mark.number - each.number) <= reach
    ]
    denied = {each.maneuver.id for each in belief.announced} - {maneuver.id for _, maneuver in near}
    reported = {mark for mark, maneuver in near if maneuver.kind in (mark.kind, "other")}
    # An older mark that was never reported is a burn too small to be the habit's.
    fresh = {mark for mark in hypothesis.marks if belief.tracks - mark.number <= reach and mark.kind != "other"}
    return _Past(frozenset(denied), frozenset(mark.kind for mark in fresh - reported))


def _futures(
    belief: Belief,
    shares: Floats,
    past: _Past,
    end: float,
    plans: Sequence[PlannedManeuver],
    settings: TrackingSettings,
) -> Futures:
    history = [each for each in belief.history if each.id not in past.denied]
    # A maneuver that the tracks cannot yet confirm is a few hours old.
    routines = learn_routines(belief, history, dict.fromkeys(past.unreported, belief.epoch - DAY_S / 4.0), settings)
    orbit, drift_error = starting_orbit(belief, shares), np.zeros(SIZE)
    if any(routine.control for routine in routines):
        drift_error = _CARRIED_SHARE * orbit.covariance[MOTION] / math.sqrt(orbit.covariance[MOTION, MOTION])
    path = CoastingPath.of(orbit.mean, belief.epoch, max(end, belief.epoch) + MARGIN_S)
    seed = seed_for(settings.seed, belief.object_id, belief.epoch, "futures")
    impulses = sum(len(impulses_of(burn)[0]) for plan in plans for burn in plan.burns)
    count = min(settings.prediction.futures, max(_FEWEST_FUTURES, _MOST_SAMPLED_BURNS // max(1, impulses)))
    futures = Futures(count, path, low_thrust_per_day(belief), drift_error, seed, settings)
    futures.fly_plans(
        [plan for plan in plans if plan.start < path.epochs[-1] + DAY_S * settings.prediction.moving_days]
    )
    for routine in routines:
        futures.fly_routine(routine)
    return futures


def _branches(futures: Futures, shares: Floats, past: _Past, epochs: Floats) -> list[Branch]:
    """`shares` are the probabilities of the group's hypotheses, and zero for the others."""
    prediction, probability, end = futures.settings.prediction, float(shares.sum()), float(epochs[-1])
    later_plans = [each for each in futures.flown if each.plan_id is not None][_MOST_DESCRIBED:]
    splitting = (each for each in futures.flown if each not in later_plans)
    keys = [_labels(each, end, prediction.branch_probability / probability) for each in splitting]
    _, labels, counts = np.unique([np.zeros(futures.count), *keys], axis=1, return_inverse=True, return_counts=True)
    rare = counts * probability < prediction.least_probability * futures.count
    _, labels = np.unique(np.where(rare[labels.ravel()], -1, labels.ravel()), return_inverse=True)
    shifts, spreads = _moments(futures, labels, epochs)
    if futures.drift_error.any():
        orbits = futures.path.orbits[0] + np.outer([0.0, 1.0], futures.drift_error)
        (errors,) = np.diff(propagate_elements(orbits, futures.start, epochs), axis=1).swapaxes(0, 1)
        spreads -= errors[:, :, None] * errors[:, None]
    branches = []
    for label in range(len(shifts)):
        members = labels == label
        maneuvers = sorted(
            (_expected(each, members, end) for each in futures.flown if np.mean(each.epochs[members] < end) > 0.5),
            key=lambda maneuver: maneuver.epoch,
        )
        words = [
            f"an unconfirmed {_KIND_WORDS[kind]} maneuver before the latest track" for kind in sorted(past.unreported)
        ]
        words += ["without the maneuver that was last reported"] * bool(past.denied)
        words += ["continued low thrust"] * bool(futures.thrust_per_day.any())
        words += [maneuver.words for maneuver in maneuvers[:_MOST_DESCRIBED]] or ["no further maneuver"]
        words += [f"{len(maneuvers) - _MOST_DESCRIBED} more"] * (len(maneuvers) > _MOST_DESCRIBED)
        description = "less likely maneuvers" if label == 0 and rare.sum() > 1 else "; ".join(words)
        share = probability * float(members.mean())
        branches.append(
            Branch(share, shares / probability, tuple(maneuvers), shifts[label], spreads[label], description)
        )
    return branches


def _labels(flown: Flown, end: float, least_share: float) -> Integers:
    """Zero where it has not been flown by `end`. An east-west habit gets a label for each run of days."""
    done = flown.epochs < end
    if flown.kind != "EW" or flown.plan_id is not None or not done.any():
        return done.astype(np.int64)
    # Days are cut opposite the usual hour.
    hour = np.angle(np.exp(2.0j * np.pi * (flown.epochs[done] / DAY_S % 1.0)).sum()) / (2.0 * np.pi)
    _, days, counts = np.unique(np.rint(flown.epochs[done] / DAY_S - hour), return_inverse=True, return_counts=True)
    runs, held, least = [], np.inf, least_share * len(done)
    for count in counts.tolist():
        begins = held >= least or count >= least
        runs.append(begins)
        held = count + (0 if begins else held)
    labels = np.zeros(len(done), dtype=np.int64)
    labels[done] = np.cumsum(runs)[days]
    return labels


def _expected(flown: Flown, members: Booleans, end: float) -> ExpectedManeuver:
    chosen = members & (flown.epochs < end)
    first, middle, last = np.quantile(flown.epochs[chosen], _MANEUVER_WINDOW).tolist()
    return ExpectedManeuver(flown.kind, middle, (first, last), float(flown.delta_v_mps[chosen].mean()), flown.plan_id)


def _moments(futures: Futures, labels: Integers, epochs: Floats) -> tuple[Floats, Floats]:
    """Each label's mean departure (labels, epochs, 7) and its covariance (labels, epochs, 7, 7).

    A future's departure changes only at its burns. So the sums of c and c c^T are changed at each burn, and added up
    along the epochs: the work grows with burns plus epochs, not with their product.
    """
    counts = np.bincount(labels)
    sums = np.zeros((len(counts), len(epochs) + 1, SRP + 1, SRP))
    batch = max(1, _BURNS_AT_ONCE // max(1, len(futures.burns)))
    for own in (slice(first, first + batch) for first in range(0, futures.count if futures.burns else 0, batch)):
        flown, changes = (np.array([each[own] for each in column]) for column in zip(*futures.burns, strict=True))
        order = np.argsort(flown, axis=0, kind="stable")
        flown, changes = np.take_along_axis(flown, order, 0), np.take_along_axis(changes, order[..., None], 0)
        chosen = flown <= epochs[-1]
        after, change = changes.cumsum(axis=0)[chosen], changes[chosen]
        steps = after[:, :, None] * after[:, None] - (after - change)[:, :, None] * (after - change)[:, None]
        places = np.broadcast_to(labels[own], flown.shape)[chosen], np.searchsorted(epochs, flown[chosen])
        np.add.at(sums, places, np.concatenate([steps, change[:, None]], axis=1))
    moments = sums.cumsum(axis=1)[:, :-1] / counts[:, None, None, None]
    means, days = moments[:, :, SRP], (epochs - futures.start) / DAY_S
    covariances = moments[:, :, :SRP] - means[..., :, None] * means[..., None, :]
    drifting = np.tile(np.eye(SIZE, SRP), (len(epochs), 1, 1))
    drifting[:, LONGITUDE, MOTION] = days
    shifts = (drifting @ means[..., None])[..., 0]
    shifts[..., :SRP] += np.outer(days, futures.thrust_per_day)
    return shifts, drifting @ covariances @ np.swapaxes(drifting, 1, 2)
