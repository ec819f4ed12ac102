"""What one day hands to the next of a breakup."""

from dataclasses import dataclass, field

from burntrack.cataloging.breakups.origin import NewOrbit, Origin


@dataclass(frozen=True, eq=False)
class OpenBreakup:
    id: str
    parent_id: str
    origin: Origin
    detected_at: float
    """The epoch of the track that completed the evidence."""
    bodies: dict[str, NewOrbit] = field(default_factory=dict)
    """By object id: the pieces, and the parent once it has been seen again."""
