"""The objects whose tracks since a breakup are in doubt, and how they give those tracks back.

Until a breakup is recognised, its pieces' tracks are as good as maneuvers: of the parent, of a bystander in the same
slot, or of another piece.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION, difference
from burntrack.astro.impulses import speed_mps
from burntrack.cataloging.assignment.rewinding import Rewound, rewound
from burntrack.cataloging.breakups.origin import Origin
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.initiation.paths import path
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.reports import NO_FIT, Verdict
from burntrack.cataloging.state import WorkingCatalog
from burntrack.settings.breakups import BreakupSettings

# An orbit that was dragged about is rough, and may miss the origin by this many times what a routine burn would.
_DRAGGED_MISS = 3.0


@dataclass(frozen=True, eq=False)
class Holder:
    rewound: Rewound
    """What the object would be without its tracks since the breakup."""
    initiations: Sequence[Initiation]
    """Those that rewinding undoes."""

    @staticmethod
    def of(name: str, since: float, catalog: WorkingCatalog) -> "Holder":
        own = [each for each in catalog.initiations if each.object_id == name and each.epoch >= since]
        hypothesis, public_ids = catalog.track_hypotheses[name], catalog.public_ids.get(name, {})
        return Holder(rewound(name, hypothesis, since, own, public_ids, catalog.executor), own)

    @property
    def track_keys(self) -> set[str]:
        return set(self.rewound.track_keys)

    @property
    def is_new(self) -> bool:
        """It was discovered since."""
        return self.rewound.track_hypothesis is None

    @property
    def maneuvered(self) -> bool:
        """Another body's tracks may pass for a burn, or for thrust."""
        undone = self.rewound.report
        return any(each.status == "retracted" for each in undone.maneuvers.values()) or any(
            each.status == "retracted" for each in undone.thrust_periods.values()
        )

    def pinned_keys(self, catalog: WorkingCatalog) -> set[str]:
        """Its tracks that an operator has assigned."""
        return self.track_keys & catalog.pins.keys()


def holders_in_doubt(
    catalog: WorkingCatalog, breakup: OpenBreakup, newcomers: Sequence[Initiation]
) -> dict[str, Holder]:
    """The parent, the newcomers, and the pieces and bystanders that seem to have maneuvered."""
    origin, settings, holders = breakup.origin, catalog.settings.breakups, {}
    always = {breakup.parent_id, *(each.object_id for each in newcomers)}
    for name, hypothesis in sorted(catalog.track_hypotheses.items()):
        now, is_member = hypothesis.moments, name in always or name in breakup.bodies
        is_near = hypothesis.last_epoch > origin.epoch and is_within_reach(now.mean, now.epoch, origin, settings)
        if name in catalog.inputs.retired or not (is_member or is_near):
            continue
        holder = Holder.of(name, origin.epoch, catalog)
        is_free = name == breakup.parent_id or not holder.pinned_keys(catalog)
        if is_free and (name in always or holder.maneuvered):
            miss_km = np.linalg.norm(path(now, np.array([origin.epoch]))[0][0, :3] - origin.state[:3])
            if is_member or miss_km <= _DRAGGED_MISS * settings.unseen_burn_km:
                holders[name] = holder
    return holders


def is_within_reach(orbit: Floats, epoch: float, origin: Origin, settings: BreakupSettings) -> bool:
    """Whether the fastest piece could by then have reached the plane and the phase of these elements."""
    parent = origin.parent.mean.copy()
    parent[LONGITUDE] += parent[MOTION] * (epoch - origin.parent.epoch) / DAY_S
    apart, turned = difference(orbit, parent), parent[MOTION] * (epoch - origin.epoch) / DAY_S
    reach = settings.fastest_mps / speed_mps(parent)
    # An impulse tilts the plane by dv / v, and shifts the phase by at most 3 n t + 4 times that.
    in_plane = 2.0 * np.linalg.norm(apart[INCLINATION]) <= reach
    return bool(turned > 0.0 and in_plane and abs(apart[LONGITUDE]) <= reach * (3.0 * turned + 4.0))


def tracks_of(holders: Iterable[Holder], catalog: WorkingCatalog) -> list[UncorrelatedTrack]:
    """As they would stand in the pool."""
    tracks = {key: catalog.executor.track(key) for holder in holders for key in holder.rewound.track_keys}
    labels = {key: catalog.label_of(track) for key, track in tracks.items()}
    return [
        UncorrelatedTrack(each.track_key, each.sensor_id, each.epoch, each.circle, labels[each.track_key], crowded=True)
        for each in reduce_tracks(list(tracks.values()), catalog.network.timelines, catalog.executor)
    ]


def give_back(holders: Mapping[str, Holder], catalog: WorkingCatalog) -> None:
    """Rewind these objects, and put their tracks into the pool."""
    for name, holder in holders.items():
        catalog.restart_object(name, holder.rewound.track_hypothesis)
    for holder in holders.values():
        catalog.initiations = [each for each in catalog.initiations if each not in holder.initiations]
        catalog.report.absorb(holder.rewound.report)
    for track in tracks_of(holders.values(), catalog):
        catalog.pool[track.track_key] = track
        catalog.report.verdicts[track.track_key] = Verdict(track.track_key, "uncorrelated", reason=NO_FIT)
