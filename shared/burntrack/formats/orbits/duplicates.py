"""Finds a satellite that is given twice under different ids, such as by a TLE and by its operator's OPM.

Two objects on one orbit would each take some of its tracks. So the newcomer is joined to the object already known, if
their names say that they are one or their orbits coincide. Satellites that share a slot fly within tens of km of each
other, and docked ones share an element set, so where the names disagree or the orbits leave doubt it is only flagged.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.propagation import propagate
from burntrack.formats.parsing.values import shown
from burntrack.inputs import FirstOrbit
from burntrack.object_names import Named, designator_in, name_key, owners_by_name
from burntrack.settings.first_orbit import FirstOrbitSettings

# How far two orbits of one satellite may differ: in semi-major axis, eccentricity vector, inclination vector and along
# the track. These are four sigmas of an element set, and less than what keeps the satellites of one slot apart.
_GATES_KM = np.array([2.0, 6.0, 10.0, 25.0])
# Within this share of the gates, one orbit is as good as a copy of the other.
_COPY = 0.1
# Over longer, station keeping makes one satellite's orbits differ as much as its neighbours' do.
_LONGEST_GAP_S = 7 * DAY_S
# Pairs whose osculating elements differ by more are not worth a propagation. Swings of a week stay within these.
_SIEVE_KM = np.array([50.0, 50.0, 100.0, 200.0])
_SIEVE_DRIFT_KM_S = 100.0 / DAY_S
# No slot holds this many satellites. It bounds the propagations for a file of copies.
_MOST_RIVALS = 12
# The public catalog lends these numbers to analysts' objects for a while.
_TEMPORARY_NUMBERS = range(70_000, 100_000)


@dataclass(frozen=True)
class Duplicate:
    object_id: str
    of: str
    joined: bool
    """If not, it is only flagged."""
    evidence: str

    @property
    def note(self) -> str:
        new, known = shown(self.object_id), shown(self.of)
        if self.joined:
            return (
                f"object {new} is {known}: {self.evidence}. It becomes an alias, and its orbit is not used; to start "
                f"from that orbit, give it the id {known}"
            )
        return f"object {new} may be {known}: {self.evidence}. Both are kept; if they are one, merge them"


def find_duplicates(
    new: Sequence[FirstOrbit],
    known: Sequence[FirstOrbit] = (),
    aliases: Mapping[str, str] | None = None,
    cautious: bool = False,
) -> list[Duplicate]:
    """Those of the `new` objects that are, or may be, a known one or each other. An object may have several orbits.

    Among new objects the one with a catalog number lives on, then one with a designator, then the first given. Two
    catalogued neighbours are flagged only if one orbit is a copy of the other or, if `cautious`, within the gates.
    """
    aliases = aliases or {}
    orbits = [*known, *sorted(new, key=lambda each: (not _number(each), not _designator(each)))]
    if not new or len({orbit.object_id for orbit in orbits}) < 2:
        return []
    rank = {object_id: place for place, object_id in enumerate(dict.fromkeys(each.object_id for each in orbits))}
    by_id = {orbit.object_id: orbit for orbit in orbits}
    found = {each.object_id: each for each in _by_name(new, by_id, rank, aliases)}
    nearest: dict[str, tuple[float, str]] = {}
    for later, earlier, share in _coinciding(orbits, len(known)):
        if later.object_id not in found and earlier.object_id not in found:
            nearest[later.object_id] = min(nearest.get(later.object_id, (math.inf, "")), (share, earlier.object_id))
    for object_id, (share, other) in nearest.items():
        one, two = by_id[object_id], by_id[other]
        # Two ids of one kind differ on purpose. A catalog's id and a private one differ for no reason.
        same_kind = (bool(_number(one)), _is_catalogued(one)) == (bool(_number(two)), _is_catalogued(two))
        joined = not _names_disagree(one, two) and (share <= _COPY or not same_kind)
        if share <= _COPY or not _names_disagree(one, two) or cautious:
            found[object_id] = Duplicate(object_id, other, joined, "their orbits coincide")
    return [_to_the_survivor(found[object_id], found) for object_id in sorted(found)]


def _by_name(
    new: Iterable[FirstOrbit], by_id: Mapping[str, FirstOrbit], rank: Mapping[str, int], aliases: Mapping[str, str]
) -> Iterator[Duplicate]:
    """One's id is the other's name, designator or alias, or they have one designator."""
    catalogued = [orbit for orbit in by_id.values() if _is_catalogued(orbit)]
    by_name = owners_by_name(Named(each.object_id, each.name) for each in catalogued)
    private_ids = {name_key(each.object_id): each.object_id for each in by_id.values() if not _is_catalogued(each)}
    by_alias = {name_key(alias): owner for alias, owner in aliases.items()}
    first_with: dict[str | None, str] = {}
    for orbit in catalogued:
        for key in filter(None, (_number(orbit), _designator(orbit))):
            first_with.setdefault(key, orbit.object_id)
    for object_id in dict.fromkeys(orbit.object_id for orbit in new):
        orbit = by_id[object_id]
        has_its_name_alone = by_name.get(name_key(orbit.name or "")) == object_id
        candidates = (
            (by_alias.get(name_key(object_id)), "that is its alias"),
            (first_with.get(_number(orbit)), "they have one catalog number"),
            (first_with.get(_designator(orbit)), "they have one international designator"),
            (by_name.get(name_key(object_id)), "that is its name"),
            (private_ids.get(name_key(orbit.name or "")) if has_its_name_alone else None, "that id is its name"),
        )
        for other, evidence in candidates:
            if other and other in rank and rank[other] < rank[object_id] and not _names_disagree(orbit, by_id[other]):
                yield Duplicate(object_id, other, True, evidence)
                break


def _coinciding(orbits: Sequence[FirstOrbit], first_new: int) -> Iterator[tuple[FirstOrbit, FirstOrbit, float]]:
    """Pairs of a new orbit and an earlier object's that lie within the gates, with the largest share of a gate."""
    table = elements.from_states(np.array([orbit.state for orbit in orbits]))
    epochs = np.array([orbit.epoch for orbit in orbits])
    owners = np.unique([orbit.object_id for orbit in orbits], return_inverse=True)[1]
    for index in range(max(first_new, 1), len(orbits)):
        others = np.flatnonzero(
            (np.abs(epochs[:index] - epochs[index]) <= _LONGEST_GAP_S) & (owners[:index] != owners[index])
        )
        gaps_s, carried = epochs[index] - epochs[others], table[others]
        carried[:, elements.LONGITUDE] += carried[:, elements.MOTION] * gaps_s / DAY_S
        apart_km = _apart_km(carried, table[index])
        apart_km[:, -1] -= _SIEVE_DRIFT_KM_S * np.abs(gaps_s)
        near = np.flatnonzero((apart_km < _SIEVE_KM).all(axis=1))
        nearest_first = near[np.argsort((apart_km[near] / _GATES_KM).max(axis=1), kind="stable")]
        for other in others[nearest_first[:_MOST_RIVALS]].tolist():
            if (share := _share_of_the_gates(orbits[index], orbits[other])) <= 1.0:
                yield orbits[index], orbits[other], share


def _share_of_the_gates(one: FirstOrbit, other: FirstOrbit) -> float:
    srp_m2_kg = np.array([other.srp_m2_kg or FirstOrbitSettings().srp_m2_kg])
    (carried,) = propagate(other.state[None], srp_m2_kg, other.epoch, np.array([one.epoch]))
    # An error in the semi-major axis of one gate drifts along the track by this much.
    gates_km = _GATES_KM + np.array(
        [0.0, 0.0, 0.0, 3.0 * math.pi * _GATES_KM[0] * abs(one.epoch - other.epoch) / DAY_S]
    )
    return float((_apart_km(elements.from_states(carried), elements.from_state(one.state)) / gates_km).max())


def _apart_km(orbits: Floats, reference: Floats) -> Floats:
    """Of orbits (n, 7) from one orbit, in the four measures of `_GATES_KM`: (n, 4)."""
    apart, axis_km = elements.difference(orbits, reference), elements.semi_major_axis_km(reference)
    measures = (
        2.0 / 3.0 * np.abs(apart[:, elements.MOTION]) / reference[elements.MOTION],
        np.hypot(*apart[:, elements.ECCENTRICITY].T),
        2.0 * np.hypot(*apart[:, elements.INCLINATION].T),
        np.abs(apart[:, elements.LONGITUDE]),
    )
    return np.asarray(axis_km * np.column_stack(measures))


def _to_the_survivor(duplicate: Duplicate, found: Mapping[str, Duplicate]) -> Duplicate:
    other = duplicate.of
    while other in found and found[other].joined:
        other = found[other].of
    return Duplicate(duplicate.object_id, other, duplicate.joined, duplicate.evidence)


def _number(orbit: FirstOrbit) -> str | None:
    """Its lasting catalog number, if its id is one."""
    is_number = orbit.object_id.isascii() and orbit.object_id.isdigit()
    return name_key(orbit.object_id) if is_number and int(orbit.object_id) not in _TEMPORARY_NUMBERS else None


def _designator(orbit: FirstOrbit) -> str | None:
    return orbit.designator or designator_in(orbit.object_id)


def _is_catalogued(orbit: FirstOrbit) -> bool:
    return bool(_number(orbit) or _designator(orbit))


def _names_disagree(one: FirstOrbit, other: FirstOrbit) -> bool:
    pairs = (_number(one), _number(other)), (_designator(one), _designator(other))
    return any(first and second and first != second for first, second in pairs)
