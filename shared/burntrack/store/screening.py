"""Whether the table of close approaches is that of the catalog as it stands."""

from sqlalchemy import exists, func, select

from burntrack.store.tables import events, screening

_SCREENED_UP_TO = func.coalesce(select(screening.c.event_cursor).scalar_subquery(), 0)

SCREENING_IS_DUE = exists().where(events.c.id > _SCREENED_UP_TO, ~events.c.type.startswith("approach."))
"""Every change to an orbit, a plan or the settings leaves an event."""
