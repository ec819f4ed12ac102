"""Breakups, with their pieces."""

from burntrack.formats.documents.base import Document, Time, Vector


class PieceDocument(Document):
    object_id: str
    dv_rtn_mps: Vector
    """How it left the parent's orbit: radial, transverse, normal."""
    dv_sigma_rtn_mps: Vector


class BreakupDocument(Document):
    """Several new objects that left one parent at one time."""

    id: str
    """Stays the same as more pieces are found."""
    parent_id: str
    probability: float
    """That there was a breakup."""
    parent_probability: float
    """That it was this object that broke up, and not a slot mate."""
    rival_id: str | None
    """That slot mate. Null if the parent is beyond doubt."""
    epoch: Time
    epoch_sigma_s: float
    detected_at: Time
    """The epoch of the track that completed the evidence."""
    pieces: list[PieceDocument]
    remnant_probability: float | None
    """That the body which now goes by the parent's id is the parent, and not a piece. Null while no body does."""
