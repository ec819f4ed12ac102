"""The names that lead to each stored object, and an operator's own aliases."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from sqlalchemy import Connection, delete, func, literal, or_, select

from burntrack.object_names import Identity, Named, NameIndex
from burntrack.store import object_actions
from burntrack.store.changes import Change
from burntrack.store.database import upsert
from burntrack.store.errors import ConflictError
from burntrack.store.events import Event
from burntrack.store.lookup import object_row
from burntrack.store.tables import aliases, objects, planned_maneuvers, tracks


def name_index(db: Connection) -> NameIndex:
    """From what users gave alone, so that it does not depend on how far the workers are."""
    given = or_(objects.c.orbit.is_not(None), objects.c.merged_into.is_not(None))
    rows = db.execute(select(*objects.c["id", "name", "designator", "merged_into"]).where(given).order_by("id")).all()
    merged = {row.id: row.merged_into for row in rows if row.merged_into is not None}
    further = {alias: merged.get(owner, owner) for alias, owner in db.execute(select(aliases).order_by("alias"))}
    return NameIndex.of([Named(row.id, row.name, row.designator) for row in rows], further | merged)


def id_for(db: Connection, name: str) -> str:
    """The id of the object that goes by this name; the name itself if it is an id, or leads nowhere."""
    as_alias = select(literal(True)).where(aliases.c.alias == name).exists()
    is_own_id = db.scalar(select(~as_alias).where(objects.c.id == name))
    return name if is_own_id else name_index(db).find(name) or name


def identity_of(db: Connection, object_id: str) -> Identity:
    row = object_row(db, object_id)
    family = db.execute(select(*objects.c["id", "name", "designator"]).where(objects.c.merged_into == object_id)).all()
    further = db.scalars(select(aliases.c.alias).where(aliases.c.object_id.in_([object_id, *(e.id for e in family)])))
    return Identity.of(Named(row.id, row.name, row.designator), [Named(*each) for each in family], further.all())


def current_identities(db: Connection) -> list[Identity]:
    """Of every object that is neither merged nor retired, in the order of their ids."""
    columns = objects.c["id", "name", "designator", "merged_into", "retired_day"]
    rows = db.execute(select(*columns).order_by("id")).all()
    owners = {row.id: row.merged_into or row.id for row in rows}
    families, further = defaultdict(list), defaultdict(list)
    for row in rows:
        families[row.merged_into].append(Named(row.id, row.name, row.designator))
    for alias, object_id in db.execute(select(aliases)):
        further[owners.get(object_id)].append(alias)
    retired = {row.id for row in rows if row.retired_day is not None}
    return [
        Identity.of(own, families[own.object_id], further[own.object_id])
        for own in families[None]
        if own.object_id not in retired
    ]


@contextmanager
def renaming(change: Change) -> Iterator[None]:
    """Around any change to names. The days of the tracks and plans that then lead elsewhere are computed again."""
    before = name_index(change.db)
    yield
    if (after := name_index(change.db)) == before:
        return
    labelled = select(tracks.c.label, func.min(tracks.c.day)).where(tracks.c.label.is_not(None))
    for label, first_day in change.db.execute(labelled.group_by(tracks.c.label)):
        # A track with an unknown catalog number may also carry a designator, which has no column to look in.
        may_go_by_designator = label.isdecimal() and after.find(label) is None
        if before.label_for(label) != after.label_for(label) or may_go_by_designator:
            change.affects(first_day)
    planned = select(planned_maneuvers.c.object_id, func.min(planned_maneuvers.c.day))
    for name, first_day in change.db.execute(planned.group_by(planned_maneuvers.c.object_id)):
        if before.find(name) != after.find(name):
            change.affects(first_day)


def add_alias(change: Change, name: str, alias: str) -> None:
    """The object must exist."""
    add_aliases(change, {alias: object_row(change.db, id_for(change.db, name)).id})


def add_aliases(change: Change, given: Mapping[str, str]) -> dict[str, bool]:
    """Each alias to any name of its object. An alias that is an object's id merges that object. Says which were new."""
    new = {}
    with renaming(change):
        index = name_index(change.db)
        for alias, name in given.items():
            owner = index.find(name) or name
            if owner in given and given[owner] != owner and not index.find(name):
                raise ConflictError(f"the alias {alias!r} leads to another alias, {name!r}: name the object itself")
            new[alias] = alias != owner and _add(change, alias, owner)
    return new


def remove_alias(change: Change, name: str, alias: str) -> None:
    """If the alias was an object's id, that object is one of its own again."""
    if id_for(change.db, alias) == object_row(change.db, id_for(change.db, name)).id:
        with renaming(change):
            _remove(change, alias)


def merge(change: Change, name: str, into_name: str) -> None:
    """Merging an object into one of its own aliases turns an earlier join around."""
    with renaming(change):
        object_id = _own_id_first(change.db, name)
        if into_name != object_id == id_for(change.db, into_name) and _is_an_id(change.db, into_name):
            _remove(change, into_name)
        object_actions.merge(change, object_id, id_for(change.db, into_name))


def unmerge(change: Change, object_id: str) -> None:
    with renaming(change):
        object_actions.unmerge(change, object_id)
        _remove(change, object_id)


def _add(change: Change, alias: str, owner: str) -> bool:
    before = change.db.scalar(select(aliases.c.object_id).where(aliases.c.alias == alias))
    if before == owner:
        return False
    if _is_an_id(change.db, alias):
        object_actions.merge(change, alias, owner)
    upsert(change.db, aliases, [{"alias": alias, "object_id": owner}])
    change.events.append(Event("object.renamed", f"{owner} is also called {alias}", owner))
    return True


def _remove(change: Change, alias: str) -> None:
    if owner := change.db.scalar(delete(aliases).where(aliases.c.alias == alias).returning(aliases.c.object_id)):
        change.events.append(Event("object.renamed", f"{owner} is no longer called {alias}", owner))
        if _is_an_id(change.db, alias):
            object_actions.unmerge(change, alias)


def _own_id_first(db: Connection, name: str) -> str:
    return name if _is_an_id(db, name) else id_for(db, name)


def _is_an_id(db: Connection, name: str) -> bool:
    return db.scalar(select(objects.c.id).where(objects.c.id == name)) is not None
