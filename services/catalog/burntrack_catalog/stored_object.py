"""One object in the database, as ephemerides and exports ask about it."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import Connection, select

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.cataloging.hindsight import ObjectHistory
from burntrack.inputs import PlannedManeuver, Track
from burntrack.object_names import Identity
from burntrack.outlook.expected.mixture import Maneuvers, predicted_estimates
from burntrack.store.lookup import current_belief, current_settings, object_row
from burntrack.store.names import identity_of
from burntrack.store.plans import stored_plans
from burntrack.store.tables import maneuvers, tracks


@dataclass
class StoredObject:
    """An `Exportable` in the database."""

    db: Connection
    identity: Identity
    assuming: Maneuvers = "none"

    @staticmethod
    def of(db: Connection, object_id: str, assuming: Maneuvers = "none") -> "StoredObject":
        return StoredObject(db, identity_of(db, object_id), assuming)

    @cached_property
    def belief(self) -> Belief:
        return current_belief(self.db, self.identity.object_id)

    def latest(self) -> Estimate:
        """The one that GET /v1/objects/{id} shows; without one, the belief's look-up says why."""
        row = object_row(self.db, self.identity.object_id)
        return row.report.estimate if row.report and row.merged_into is None else self.belief.estimate()

    def predicted(self, epochs: Floats) -> list[Estimate]:
        return predicted_estimates(self.belief, epochs, current_settings(self.db).tracking, self.assuming, self.plans())

    def plans(self) -> tuple[PlannedManeuver, ...]:
        return stored_plans(self.db, [self.identity.object_id]).get(self.identity.object_id, ())

    def history(self) -> ObjectHistory:
        return self._history

    @cached_property
    def _history(self) -> ObjectHistory:
        own = self.db.execute(
            select(*tracks.c["epoch", "verdict"]).where(tracks.c.object_id == self.identity.object_id)
        )
        return ObjectHistory(((row.epoch, row.verdict) for row in own), current_settings(self.db))

    def tracks(self) -> list[tuple[Track, Estimate | None]]:
        query = select(tracks.c.track, tracks.c.verdict).order_by(tracks.c.epoch, tracks.c.key)
        query = query.where(tracks.c.object_id == self.identity.object_id, tracks.c.status == "correlated")
        return [(track, verdict.estimate) for track, verdict in self.db.execute(query)]

    def maneuvers(self) -> list[Maneuver]:
        query = select(maneuvers.c.maneuver).order_by(maneuvers.c.epoch, maneuvers.c.id)
        query = query.where(maneuvers.c.object_id == self.identity.object_id, maneuvers.c.status != "retracted")
        return list(self.db.scalars(query))
