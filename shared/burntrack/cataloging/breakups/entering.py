"""Put a breakup's bodies into the catalog, in place of what had been made of their tracks.

Until a breakup is recognised, its pieces' tracks are as good as maneuvers of the parent or of each other. An object
that was dragged along in that way is rewound to before the breakup and started again on its own body's orbit. One that
already follows its body is left alone.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.assignment.rewinding import Rewound
from burntrack.cataloging.breakups.origin import NewOrbit, Origin, separation
from burntrack.cataloging.breakups.parent import parent_probabilities
from burntrack.cataloging.breakups.sorting import Body
from burntrack.cataloging.initiation.daily_search import assign_later_tracks, attach, enter
from burntrack.cataloging.initiation.new_objects import Initiation, initiate, new_name
from burntrack.cataloging.initiation.paths import probability_of
from burntrack.cataloging.initiation.recognition import same_orbit
from burntrack.cataloging.initiation.recovery import maneuver_to
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.reports import NO_FIT, Verdict
from burntrack.cataloging.state import WorkingCatalog

_RECOIL = "the recoil of a breakup"


@dataclass(frozen=True, eq=False)
class Holder:
    """An object whose tracks since the breakup are sorted anew."""

    rewound: Rewound
    """What it would be without them."""
    initiations: Sequence[Initiation]
    """Those that rewinding undoes."""

    @property
    def track_keys(self) -> set[str]:
        return set(self.rewound.track_keys)


class Entry:
    """The changes that one sorting makes to the catalog.

    `followed` are the objects that an earlier sorting put on a body's orbit, and `tracks` are all that were sorted.
    """

    def __init__(
        self,
        catalog: WorkingCatalog,
        parent_id: str,
        origin: Origin,
        followed: Mapping[str, NewOrbit],
        holders: Mapping[str, Holder],
        tracks: Mapping[str, UncorrelatedTrack],
    ) -> None:
        self._catalog, self._parent_id, self._origin = catalog, parent_id, origin
        self._followed, self._holders, self._tracks = followed, holders, tracks

    def enter(self, bodies: Sequence[Body], day_start: float) -> dict[str, NewOrbit]:
        """Returns the orbits of all objects that follow a body from now on."""
        named = self._named(bodies)
        staying = {name for name in self._holders if self._stays(name, named)}
        # Tracks that an object keeps may be those of its own later maneuver, and are no other body.
        named = {
            name: body
            for name, body in named.items()
            if not any(body.track_keys & self._holders[other].track_keys for other in staying - {name})
        }
        leaving = [name for name in self._holders if name not in staying]
        self._rewind(leaving)
        self._catalog.decide({key for body in named.values() for key in body.track_keys if key in self._catalog.pool})
        started = {}
        for name, body in named.items():
            if name in staying or (name not in leaving and name in self._catalog.track_hypotheses):
                attach(self._catalog, name, body.link)
            else:
                started[name] = self._start(name, body)
        assign_later_tracks(self._catalog, started, day_start)
        kept = {name: orbit for name, orbit in self._followed.items() if name not in leaving}
        return kept | {name: body.free for name, body in named.items()}

    def _named(self, bodies: Sequence[Body]) -> dict[str, Body]:
        """The parent's name goes to its likeliest body. A discovered object's stays with most of its tracks."""
        parent = self._parent_among(bodies)
        named = {self._parent_id: parent} if parent else {}
        shares = [
            (len(body.track_keys & holder.track_keys), name, index)
            for name, holder in self._holders.items()
            if name != self._parent_id and holder.rewound.track_hypothesis is None
            for index, body in enumerate(bodies)
        ]
        for count, name, index in sorted(shares, key=lambda each: (-each[0], *each[1:])):
            if count and name not in named and bodies[index] not in named.values():
                named[name] = bodies[index]
        taken = {*self._catalog.track_hypotheses, *named}
        for body in [each for each in bodies if each not in named.values()]:
            name = self._catalog.name_for(new_name(body.link, taken))
            taken.add(name)
            named.setdefault(name, body)
        return {name: body for name, body in named.items() if name not in self._catalog.inputs.retired}

    def _parent_among(self, bodies: Sequence[Body]) -> Body | None:
        if not bodies or self._parent_id not in self._holders:
            return None
        settings = self._catalog.settings
        separations = [separation(body.free.orbit, self._origin, settings) for body in bodies]
        return [*bodies, None][int(np.argmax(parent_probabilities(separations, self._origin, settings.breakups)))]

    def _stays(self, name: str, named: Mapping[str, Body]) -> bool:
        held, body = self._holders[name].track_keys, named.get(name)
        if body is None:
            # It is no body, or none that a ballistic orbit fits: it only gives way to those that claim its tracks.
            return not any(held & each.track_keys for each in named.values())
        before = self._holders[name].rewound.track_hypothesis
        unmoved = before is not None and same_orbit(body.link, before, self._catalog.settings)
        if not (held and (name in self._followed or unmoved)):
            return False
        # A track that is not its body's dragged it away, unless the body was never seen again: then it maneuvered.
        return all(self._tracks[key].epoch > body.link.orbit.epoch for key in held - body.track_keys)

    def _rewind(self, names: Collection[str]) -> None:
        catalog = self._catalog
        for name in names:
            catalog.restart_object(name, self._holders[name].rewound.track_hypothesis)
        for holder in (self._holders[name] for name in names):
            catalog.initiations = [each for each in catalog.initiations if each not in holder.initiations]
            catalog.report.absorb(holder.rewound.report)
            for key in holder.rewound.track_keys:
                catalog.pool[key] = self._tracks[key]
                catalog.report.verdicts[key] = Verdict(key, "uncorrelated", reason=NO_FIT)

    def _start(self, name: str, body: Body) -> TrackHypothesis:
        catalog, settings = self._catalog, self._catalog.settings
        before = self._holders[name].rewound.track_hypothesis if name == self._parent_id else None
        if before is None:
            return enter(catalog, *initiate(name, body.link, None, catalog.executor, object_type="debris"))
        kick = None
        if not same_orbit(body.link, before, settings):
            burn, probability = separation(body.free.orbit, self._origin, settings).burn, self._probability
            kick = maneuver_to(name, body.link, before, (burn,), probability, _RECOIL, settings)
            if probability >= settings.tracking.full.reports.confirm_probability:
                kick = replace(kick, status="confirmed")
            # What users were told of this gap is refined, and not retracted and raised again.
            undone = [old for old in self._holders[name].rewound.report.maneuvers.values() if old.status == "retracted"]
            kick = replace(kick, id=min(undone, key=lambda old: old.latest, default=kick).id)
        return enter(catalog, *initiate(name, body.link, before, catalog.executor, maneuver=kick))

    @property
    def _probability(self) -> float:
        return probability_of(self._origin.log_odds)
