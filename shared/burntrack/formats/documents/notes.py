"""Notes to the user."""

from burntrack.formats.documents.base import Document, Time


class NoteDocument(Document):
    """Something that a user should know, such as a first orbit that did not fit or a limit that was reached."""

    id: str
    epoch: Time
    object_id: str | None
    text: str
