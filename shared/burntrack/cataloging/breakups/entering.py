"""Put a breakup's bodies into the catalog, in place of what had been made of their tracks.

An object that was dragged along by a piece's tracks is rewound to before the breakup. The parent and the pieces then
start again on their own bodies' orbits, and a bystander is offered the tracks that are left. An object that already
follows its body is left alone.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from burntrack.beliefs.outcomes import Maneuver
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.breakups.holders import Holder, give_back
from burntrack.cataloging.breakups.origin import EPOCH_SIGMAS, NewOrbit, Separation, separation
from burntrack.cataloging.breakups.remnant import remnant_probabilities
from burntrack.cataloging.breakups.sorting import Body
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.execution.step_cache import belief_of
from burntrack.cataloging.initiation.daily_search import assign_later_tracks, attach, enter
from burntrack.cataloging.initiation.new_objects import initiate, new_name
from burntrack.cataloging.initiation.recognition import nearest_approach, same_orbit
from burntrack.cataloging.initiation.recovery import maneuver_to
from burntrack.cataloging.state import WorkingCatalog

_RECOIL = "the recoil of a breakup"


class Entry:
    """The changes that one sorting of the `holders`' tracks and the pool's makes to the catalog."""

    def __init__(self, catalog: WorkingCatalog, breakup: OpenBreakup, holders: Mapping[str, Holder]) -> None:
        self._catalog, self._breakup, self._holders, self._settings = catalog, breakup, holders, catalog.settings
        self._bystanders = [name for name, each in holders.items() if not (each.is_new or name == breakup.parent_id)]

    def enter(self, bodies: Sequence[Body], day_start: float) -> dict[str, NewOrbit]:
        """Returns the orbits of all objects that follow a body from now on."""
        catalog, holders = self._catalog, self._holders
        named = self._named([body for body in bodies if not self._is_bystander(body)])
        staying = {name for name in holders if self._stays(name, named)}
        # Tracks that an object keeps may be those of its own later maneuver, and are no other body.
        named = {
            name: body
            for name, body in named.items()
            if not any(body.track_keys & holders[other].track_keys for other in staying - {name})
        }
        leaving = {name: holder for name, holder in holders.items() if name not in staying}
        give_back(leaving, catalog)
        catalog.prune_rival_assignments(
            {key for body in named.values() for key in body.track_keys if key in catalog.pool}
        )

        started = {}
        for name, body in named.items():
            if name not in leaving and name in catalog.track_hypotheses:
                attach(catalog, name, body.link)
            else:
                started[name] = self._start(name, body)
        orbits = {name: orbit for name, orbit in self._breakup.bodies.items() if name not in leaving}
        orbits |= {name: body.free for name, body in named.items()}
        freed = {name: catalog.track_hypotheses[name] for name in self._bystanders if name in leaving}
        give_back(self._doubles_of(freed.values(), orbits), catalog)
        assign_later_tracks(catalog, started | freed, day_start)
        return orbits

    def _separation(self, body: Body) -> Separation:
        return separation(body.free.orbit, self._breakup.origin, self._settings)

    def _is_bystander(self, body: Body) -> bool:
        """A slot mate's own orbit may pass for a slow piece's, so taking its tracks needs clear evidence."""
        takes_tracks = any(body.track_keys & self._holders[name].track_keys for name in self._bystanders)
        return takes_tracks and self._separation(body).log_ratio < self._settings.discovery.ambiguity_margin

    def _named(self, bodies: Sequence[Body]) -> dict[str, Body]:
        """The parent's name goes to its likeliest body. A discovered object's stays with most of its tracks."""
        parent = self._parent_among(bodies)
        named = {self._breakup.parent_id: parent} if parent else {}
        shares = [
            (-len(body.track_keys & holder.track_keys), name, index)
            for name, holder in self._holders.items()
            if holder.is_new
            for index, body in enumerate(bodies)
        ]
        for shared, name, index in sorted(shares):
            if shared and name not in named and bodies[index] not in named.values():
                named[name] = bodies[index]
        taken = {*self._catalog.track_hypotheses, *named}
        for body in [each for each in bodies if each not in named.values()]:
            name = self._catalog.name_for(new_name(body.link, taken))
            taken.add(name)
            named.setdefault(name, body)
        return {name: body for name, body in named.items() if name not in self._catalog.inputs.retired}

    def _parent_among(self, bodies: Sequence[Body]) -> Body | None:
        if not bodies or self._breakup.parent_id not in self._holders:
            return None
        if pinned := self._holders[self._breakup.parent_id].pinned_keys(self._catalog):
            return next((body for body in bodies if pinned <= body.track_keys), None)
        separations = [self._separation(body) for body in bodies]
        probabilities = remnant_probabilities(separations, self._breakup.origin, self._settings.breakups)
        return [*bodies, None][int(np.argmax(probabilities))]

    def _stays(self, name: str, named: Mapping[str, Body]) -> bool:
        holder, body = self._holders[name], named.get(name)
        if body is None and holder.pinned_keys(self._catalog):
            return True
        if body is None:
            # It is no body, or none that a ballistic orbit fits: it only gives way to those that claim its tracks.
            return not any(holder.track_keys & each.track_keys for each in named.values())
        before = holder.rewound.track_hypothesis
        unmoved = before is not None and same_orbit(body.link, before, self._settings)
        if not (holder.track_keys and (name in self._breakup.bodies or unmoved)):
            return False
        # A track that is not its body's dragged it away, unless the body was never seen again: then it maneuvered.
        others = map(self._catalog.executor.track, holder.track_keys - body.track_keys)
        return all(track.epoch > body.link.orbit.epoch for track in others)

    def _doubles_of(self, bystanders: Collection[TrackHypothesis], bodies: Collection[str]) -> dict[str, Holder]:
        """The objects that were started from a bystander's own tracks while it followed a piece."""
        catalog, since, doubles = self._catalog, self._breakup.origin.epoch, {}
        for each in catalog.initiations:
            if each.first_epoch > since and each.lost_key is None and each.object_id not in bodies:
                costs_mps = [
                    nearest_approach(each.orbit, each.first_epoch, bystander, self._settings).cost_mps
                    for bystander in bystanders
                ]
                if any(cost_mps <= self._settings.discovery.nearby_mps for cost_mps in costs_mps):
                    doubles[each.object_id] = Holder.of(each.object_id, since, catalog)
        return {name: holder for name, holder in doubles.items() if not holder.pinned_keys(catalog)}

    def _start(self, name: str, body: Body) -> TrackHypothesis:
        catalog = self._catalog
        before = self._holders[name].rewound.track_hypothesis if name in self._holders else None
        if before is None:
            return enter(catalog, *initiate(name, body.link, None, catalog.executor, object_type="debris"))
        if not self._breakup.origin.after_unseen_burn:
            # Its filter ends here. The pieces left from where its last maneuvers had put it, which bears them out.
            public_ids = catalog.public_ids.get(name, {})
            for open_one in (each.maneuver for each in belief_of(catalog.executor, before.belief_key).announced):
                public_id = public_ids.get(open_one.id, open_one.id)
                catalog.report.maneuvers[public_id] = self._if_likely_confirmed(replace(open_one, id=public_id))
        recoil = None if same_orbit(body.link, before, self._settings) else self._recoil(name, body, before)
        return enter(catalog, *initiate(name, body.link, before, catalog.executor, maneuver=recoil))

    def _recoil(self, name: str, body: Body, before: TrackHypothesis) -> Maneuver:
        probability, burn = self._breakup.probability * self._breakup.parent_probability, self._separation(body).burn
        recoil = maneuver_to(name, body.link, before, (burn,), probability, _RECOIL, self._settings)
        margin_s = EPOCH_SIGMAS * burn.epoch_sigma_s
        window = burn.epoch - margin_s, burn.epoch + margin_s
        recoil = self._if_likely_confirmed(replace(recoil, resolved=True, window=window, epoch_probability=1.0))
        # What users were told of this gap is refined, and not retracted and raised again.
        undone = [old for old in self._holders[name].rewound.report.maneuvers.values() if old.status == "retracted"]
        return replace(recoil, id=min(undone, key=lambda old: old.latest, default=recoil).id)

    def _if_likely_confirmed(self, maneuver: Maneuver) -> Maneuver:
        is_likely = maneuver.probability >= self._settings.tracking.full.reports.confirm_probability
        return replace(maneuver, status="confirmed") if is_likely else maneuver
