"""Registers orbits so that one satellite stays one object, under whichever of its ids they come.

The object that was there first lives on. A key that is tied to sensors may add objects, but may not give them another
object's names or put them on its orbit, since either would take tracks from other sites' objects.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection, select, update

from burntrack.formats.orbits.duplicates import Duplicate, find_duplicates
from burntrack.inputs import FirstOrbit
from burntrack.object_names import NameIndex, name_key
from burntrack.store.changes import Change
from burntrack.store.database import among, upsert
from burntrack.store.errors import ForbiddenError
from burntrack.store.events import Event
from burntrack.store.intake import Registration, register_orbits
from burntrack.store.keys import ApiKey
from burntrack.store.names import add_aliases, name_index, renaming
from burntrack.store.tables import aliases, objects


def register_objects(
    change: Change, orbits: Sequence[FirstOrbit], further_names: Mapping[str, str], key: ApiKey, replace_late: bool
) -> list[Registration]:
    """`replace_late` takes an orbit even if it is later than its object's first track."""
    if further_names and not key.may("operate"):
        raise ForbiddenError("only an operator's key may give aliases")
    with renaming(change):
        found = _register(change, orbits, key, replace_late) if orbits else []
    added = add_aliases(change, further_names) if further_names else {}
    return found + [
        Registration(alias, "registered" if new else "unchanged", f"an alias of {further_names[alias]}")
        for alias, new in added.items()
    ]


def _register(change: Change, orbits: Sequence[FirstOrbit], key: ApiKey, replace_late: bool) -> list[Registration]:
    index, tied = name_index(change.db), bool(key.sensor_ids)
    stored = set(change.db.scalars(select(objects.c.id).where(among(objects.c.id, (o.object_id for o in orbits)))))
    new = [orbit for orbit in orbits if orbit.object_id not in stored]
    known = _known_orbits(change.db) if new else []
    given_names = {alias: owner for alias, owner in index.exact.items() if alias != owner}
    duplicates = {each.object_id: each for each in find_duplicates(new, known, given_names, cautious=tied)}
    refused = _refusals(new, duplicates, index) if tied else {}
    found = register_orbits(change, [each for each in orbits if each.object_id not in refused], key, replace_late)
    named = {orbit.object_id: orbit for orbit in orbits if orbit.object_id not in refused}
    if tied:
        for orbit in (each for each in new if each.object_id in named):
            _keep_only_free_names(change.db, orbit, index)
    else:
        # An object from an older release gets its designator when its element set comes again.
        designators = [{"id": id, "designator": each.designator} for id, each in named.items() if each.designator]
        upsert(change.db, objects, designators)
    for duplicate in duplicates.values():
        if duplicate.joined and refused.keys().isdisjoint((duplicate.object_id, duplicate.of)):
            _join(change, duplicate)
    found = [replace(each, note=duplicates[each.id].note) if each.id in duplicates else each for each in found]
    return found + [Registration(object_id, "kept", note) for object_id, note in refused.items()]


def _known_orbits(db: Connection) -> list[FirstOrbit]:
    """Each object's first orbit, and its latest estimate, which maneuvers may have taken far from that."""
    living = objects.c.orbit.is_not(None), objects.c.merged_into.is_(None)
    known = []
    for row in db.execute(select(*objects.c["orbit", "report", "name", "designator"]).where(*living).order_by("id")):
        known.append(first := replace(row.orbit, name=row.name, designator=row.designator))
        if row.report and (latest := row.report.estimate).epoch != first.epoch:
            known.append(replace(first, epoch=latest.epoch, state=latest.state, srp_m2_kg=max(latest.srp_m2_kg, 0.0)))
    return known


def _refusals(new: Sequence[FirstOrbit], duplicates: Mapping[str, Duplicate], index: NameIndex) -> dict[str, str]:
    refused = {}
    for object_id in dict.fromkeys(orbit.object_id for orbit in new):
        duplicate = duplicates.get(object_id)
        goes_to = duplicate.of if duplicate and duplicate.joined else None
        if name_key(object_id) in index.by_key and (goes_to is None or index.find(object_id) != goes_to):
            refused[object_id] = "another object goes by this name; only an operator's key may register it"
        elif duplicate and not duplicate.joined and duplicate.of in index.exact:
            refused[object_id] = f"it lies on the orbit of {duplicate.of!r}; only an operator's key may register it"
    for duplicate in duplicates.values():
        if duplicate.joined and duplicate.of in refused:
            refused[duplicate.object_id] = refused[duplicate.of]
    return refused


def _keep_only_free_names(db: Connection, orbit: FirstOrbit, index: NameIndex) -> None:
    """A name that two objects share leads to neither."""
    own = NameIndex.of([orbit.names], {}).by_key.keys() - {name_key(orbit.object_id)}
    names = {"name": orbit.name, "designator": orbit.designator}
    if not own.isdisjoint(index.by_key):
        names = dict.fromkeys(names)
    db.execute(update(objects).where(objects.c.id == orbit.object_id).values(names))


def _join(change: Change, duplicate: Duplicate) -> None:
    """It is stored as a merged object, so that an operator can take the join back."""
    change.db.execute(update(objects).where(objects.c.id == duplicate.object_id).values(merged_into=duplicate.of))
    upsert(change.db, aliases, [{"alias": duplicate.object_id, "object_id": duplicate.of}])
    summary = f"{duplicate.object_id} was merged into {duplicate.of}: {duplicate.evidence}"
    change.events.append(Event("object.merged", summary, duplicate.object_id))
