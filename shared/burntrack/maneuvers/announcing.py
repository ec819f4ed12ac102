"""A maneuver's life in the reports: announced, confirmed, refined, retracted, and remembered.

A maneuver stays open for a few tracks, in which it is described anew under the same id. After that it is
settled: it leaves the hypotheses, and only the object's history keeps it.
"""

from collections.abc import Sequence
from dataclasses import replace

from burntrack.beliefs.belief import Announcement, Belief
from burntrack.beliefs.outcomes import Maneuver
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.codec import fingerprint


def new_id(belief: Belief, ordinal: int) -> str:
    """An id made from the object and the track that raised the maneuver, so that a replay gives the same one."""
    return fingerprint(belief.object_id, belief.legs[-1].track_key, ordinal)[:16]


def publish(
    belief: Belief,
    standing: Sequence[tuple[Announcement, PastManeuver]],
    settled_before: int,
    history_length: int,
) -> tuple[Belief, tuple[Maneuver, ...]]:
    """Replace the open maneuvers by those that stand now, and retract the rest.

    Those before track number `settled_before` are closed. Returns the new belief and the maneuvers to report.
    """
    standing_ids = {announcement.maneuver.id for announcement, _ in standing}
    gone = [each.maneuver for each in belief.announced if each.maneuver.id not in standing_ids]
    reopened = {each.maneuver.id for each in belief.announced}
    history = [past for past in belief.history if past.id not in reopened] + [past for _, past in standing]
    history.sort(key=lambda past: past.epoch)
    dropped = history[:-history_length]
    belief = replace(
        belief,
        announced=tuple(announcement for announcement, _ in standing if announcement.number >= settled_before),
        history=tuple(history[-history_length:]),
        forgotten_until=dropped[-1].epoch if dropped else belief.forgotten_until,
        hypotheses=tuple(each.with_marks(lambda mark: mark.number >= settled_before) for each in belief.hypotheses),
    )
    retractions = [replace(maneuver, status="retracted", probability=0.0) for maneuver in gone]
    return belief, (*retractions, *(announcement.maneuver for announcement, _ in standing))
