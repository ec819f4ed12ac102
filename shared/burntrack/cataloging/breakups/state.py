"""What one day hands to the next of a breakup."""

from dataclasses import dataclass, field

from burntrack.cataloging.breakups.origin import NewOrbit, Origin


@dataclass(frozen=True, eq=False)
class OpenBreakup:
    """The fields that it shares with `reports.Breakup` are described there."""

    id: str
    probability: float
    detected_at: float
    parent_id: str
    parent_probability: float
    rival_id: str | None
    origin: Origin
    bodies: dict[str, NewOrbit] = field(default_factory=dict)
    """By object id: the pieces, and the parent once it has been seen again."""
