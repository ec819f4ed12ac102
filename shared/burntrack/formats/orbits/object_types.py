"""What a first orbit says that its object is, in burntrack's words or a catalog's."""

from burntrack.formats.parsing.records import squashed
from burntrack.formats.parsing.values import shown
from burntrack.inputs import ObjectType

_TYPES: dict[str, ObjectType | None] = {
    **dict.fromkeys(("active", "operational"), "active"),
    **dict.fromkeys(("payload", "pay"), "payload"),
    **dict.fromkeys(("debris", "deb", "rocketbody", "rb", "dead", "inactive"), "debris"),
    **dict.fromkeys(("", "unknown", "unk", "tba", "other"), None),
}


def parse_object_type(text: str, where: str, notes: list[str]) -> ObjectType | None:
    """A word that is not known costs only a note, since providers have words of their own."""
    word = squashed(text).replace("/", "")
    if word not in _TYPES:
        notes.append(f"{where}: the object type {shown(text)} is not used; write active, payload or debris")
    return _TYPES.get(word)
