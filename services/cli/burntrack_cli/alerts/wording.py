"""What an alert says, and the page that it links to."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import quote

from apprise import NotifyType

from burntrack_cli.client import Client, RefusedError
from burntrack_cli.results import Json

_HEADLINES = {
    "habit.broken": "Break of habit",
    "maneuver.unplanned": "Unplanned maneuver",
    "plan.not_flown": "Plan not flown",
    "approach.appeared": "Close approach",
    "sensor.warned": "Sensor warning",
}
_GRAVE = {"system.stalled", "breakup.confirmed"}
_WARNINGS = {
    "habit.broken",
    "maneuver.unplanned",
    "plan.not_flown",
    "approach.appeared",
    "object.lost",
    "sensor.warned",
}
# Services treat a title in many ways, and Apprise escapes none. So a name gets into one only if it is this plain.
_PLAIN_NAME = re.compile(r"[^\W_](?:[^\W_]|[ ()/+-]){0,59}")
_LARGEST_PAGE = 5000


class Alert(NamedTuple):
    type: str
    text: str
    page: str = ""
    """In the dashboard, after `#/`."""
    subject: str = ""
    """The names of its objects, or its sensor."""


class Paragraph(NamedTuple):
    text: str
    """May hold users' text."""
    page: str | None = None


class Message(NamedTuple):
    title: str
    paragraphs: list[Paragraph]
    severity: NotifyType = NotifyType.INFO


def alerts_for(client: Client, events: Sequence[Json], with_sizes: bool) -> list[Alert]:
    """A maneuver's size takes a request of its own."""
    names = {}
    if any(each["object_id"] for each in events):
        names = {each["id"]: each["name"] for each in client.items("/v1/objects", limit=_LARGEST_PAGE)}
    return [_alert(each, names, _size(client, each) if with_sizes else "") for each in events]


def single(alert: Alert) -> Message:
    title = _headline(alert.type) + (f": {alert.subject}" if _PLAIN_NAME.fullmatch(alert.subject) else "")
    return Message(title, [Paragraph(alert.text, alert.page)], _severity({alert.type}))


def digest(alerts: Sequence[Alert], listed: int) -> Message:
    """Counts them all, and lists so many: grave and rare kinds first, and of each kind the latest."""
    counts = Counter(alert.type for alert in alerts)
    kinds = sorted(counts, key=lambda kind: (kind not in _GRAVE, counts[kind]))
    ordered = [alert for kind in kinds for alert in reversed(alerts) if alert.type == kind]
    paragraphs = [Paragraph(" ".join(f"{_headline(kind)}: {counts[kind]}." for kind in kinds), "activity")]
    paragraphs += [Paragraph(alert.text, alert.page) for alert in ordered[:listed]]
    if listed < len(alerts):
        paragraphs.append(Paragraph(f"And {len(alerts) - listed} more."))
    return Message(f"Digest of {len(alerts)} alerts", paragraphs, _severity(set(kinds)))


def _severity(kinds: set[str]) -> NotifyType:
    return NotifyType.FAILURE if kinds & _GRAVE else NotifyType.WARNING if kinds & _WARNINGS else NotifyType.INFO


def _headline(kind: str) -> str:
    return _HEADLINES.get(kind) or kind.replace(".", " ").capitalize()


def _alert(event: Json, names: Mapping[str, str | None], size: str) -> Alert:
    ids = [each for each in (event["object_id"], event["other_object_id"]) if each]
    introductions = "".join(f" {id} is {names[id]}." for id in ids if names.get(id) not in (None, id))
    subject = " and ".join(names.get(id) or id for id in ids) or event["sensor_id"] or ""
    return Alert(event["type"], f"{event['summary'].removesuffix('.')}.{size}{introductions}", _page(event), subject)


def _page(event: Json) -> str:
    if event["other_object_id"]:
        return f"approaches/{_escaped(event['object_id'])}?with={_escaped(event['other_object_id'])}"
    # A retracted maneuver may have no page any more.
    maneuver_id = None if event["type"] == "maneuver.retracted" else event["maneuver_id"]
    track = event["track"] if event["type"].startswith("track.") else None
    subjects = {"maneuvers": maneuver_id, "tracks": track, "objects": event["object_id"], "sensors": event["sensor_id"]}
    return next((f"{section}/{_escaped(id)}" for section, id in subjects.items() if id), "activity")


def _escaped(id: str) -> str:
    """Also what chat would take for emphasis, or leave out of a link's end."""
    return re.sub(r"[_~.]", lambda found: f"%{ord(found[0]):X}", quote(id, safe=""))


def _size(client: Client, event: Json) -> str:
    """Or, since an alert may be late, that its maneuver no longer stands confirmed."""
    if not event["maneuver_id"] or event["type"] == "maneuver.retracted":
        return ""
    try:
        maneuver = client.get(f"/v1/maneuvers/{quote(event['maneuver_id'], safe='')}")
    except RefusedError as refusal:
        if refusal.status != HTTPStatus.NOT_FOUND:
            raise
        maneuver = {"status": "retracted"}
    if maneuver["status"] == "retracted":
        return " It has since been retracted."
    if maneuver["status"] == "suspected" and event["type"] != "maneuver.suspected":
        return " As things stand it is only suspected."
    if maneuver["resolved"]:
        return f" It took {maneuver['delta_v_mps']:.3g} m/s."
    least_mps = (maneuver["change"] or {}).get("least_delta_v_mps")
    return "" if least_mps is None else f" It took at least {least_mps:.2g} m/s."
