"""Parameters that take any name of an object, and hand the route its id."""

from typing import Annotated

from fastapi import Depends, Query

from burntrack.store.names import id_for
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

_ANY_NAME = "Its id, designator, name or alias."


def _in_path(id: PathId, service: Served) -> str:
    # The connection goes back before the route waits for a thread.
    with service.reading() as db:
        return id_for(db, id)


def _in_query(
    service: Served, name: Annotated[str | None, Query(alias="object", description=_ANY_NAME)] = None
) -> str | None:
    return None if name is None else _in_path(name, service)


def _several_in_query(
    service: Served,
    names: Annotated[list[str] | None, Query(alias="object", description=f"Only these objects. {_ANY_NAME}")] = None,
) -> list[str] | None:
    return None if names is None else [_in_path(name, service) for name in names]


ObjectInPath = Annotated[str, Depends(_in_path)]
OfObject = Annotated[str | None, Depends(_in_query)]
OfObjects = Annotated[list[str] | None, Depends(_several_in_query)]
