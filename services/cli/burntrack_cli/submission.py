"""Send files to the API as they are, and wait for the outcome."""

import time
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from burntrack.errors import InputError
from burntrack.formats.folders import ParsedFile, parsed_files
from burntrack_cli.client import Client
from burntrack_cli.errors import CommandError
from burntrack_cli.results import Json, print_breakups, print_maneuvers, print_warnings, tracks_by_status
from burntrack_cli.terminal import counted, printable, progress, tell

KINDS = ("sensors", "objects", "planned-maneuvers", "tracks")
"""The routes, in the order in which they need each other."""
# A request is stored whole and replayed once, so it pays to fill it. These stay well inside the server's limits.
BATCH_BYTES = 16 * 2**20
BATCH_FILES = 2000
POLL_INTERVAL_S = 0.1
_PAGE = 1000
# Workers need a few seconds to start, and a stall may pass.
COMPLAINT_AFTER_S = 60.0


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes
    kinds: frozenset[str]
    size: int
    """In bytes, unpacked, which is what the server's limit counts."""


def read_uploads(paths: Sequence[Path]) -> list[Upload]:
    """Every file is parsed before any is sent, so that a malformed one stops the whole submission."""
    notes: list[str] = []
    uploads = [upload for file in parsed_files(paths, notes) if (upload := as_upload(file, notes))]
    if not uploads:
        raise InputError(f"nothing usable was given. {'; '.join(notes[:5])}")
    for note in notes:
        tell(f"note: {note}")
    return uploads


def as_upload(file: ParsedFile, notes: list[str]) -> Upload | None:
    """None, and the reason in `notes`, if it holds nothing to send."""
    if kinds := frozenset(kind for _, found in file.parts for kind in found.kinds()):
        return Upload(printable(str(file.path)), file.data, kinds, max(len(file.data), file.unpacked_bytes))
    notes += [f"{name}: {note}" for name, found in file.parts for note in found.notes or ["it has no rows or items"]]
    return None


def send(client: Client, uploads: Sequence[Upload]) -> set[str]:
    """Returns the ids of the tracks."""
    receipts: dict[str, list[Json]] = {kind: [] for kind in KINDS}
    told: set[str] = set()
    for kind in KINDS:
        for batch in batches(kind, uploads):
            more, notes = post(client, kind, batch)
            receipts[kind] += more
            for note in (note for note in notes if note not in told):
                tell(f"note: {note}")
            told.update(notes)
        if receipts[kind]:
            print(outcomes(kind, receipts[kind]), flush=True)
    return {receipt["id"] for receipt in receipts["tracks"]}


def post(client: Client, kind: str, batch: Sequence[Upload]) -> tuple[list[Json], list[str]]:
    """One request. Returns its receipts and its notes."""
    answer = client.request("POST", f"/v1/{kind}", files=[("file", (each.name, each.data)) for each in batch])
    # A file of several kinds goes to each of their routes, so being told of the others is no news.
    notes = [note for note in answer["notes"] if "which go to POST" not in note]
    receipts = answer[kind.replace("-", "_")]
    return receipts, notes + [f"{each['id']}: {each['note']}" for each in receipts if each.get("note")]


def outcomes(kind: str, receipts: Sequence[Json]) -> str:
    counts = Counter(map(_outcome, receipts))
    return f"{kind}: {', '.join(f'{count} {outcome}' for outcome, count in counts.items())}"


def wait_until_idle(client: Client) -> None:
    status = client.get("/v1/status")
    total, well_at, told = status["pending_tracks"], time.monotonic(), False
    with progress("Tracking", total) as show:
        while not status["idle"]:
            # A server of release 0.1.0 lists no faults.
            stopping = [each["detail"] for each in status.get("faults", ()) if each["stops_work"]]
            if status["worker_processes"] and not (status["stalled_by"] or stopping):
                well_at = time.monotonic()
            elif time.monotonic() - well_at > COMPLAINT_AFTER_S:
                if status["stalled_by"]:
                    raise CommandError(f"the tracks are stored, but the catalog is stalled: {status['stalled_by']}")
                if not told:
                    cause = " and ".join(stopping) or "no worker is running"
                    tell(f"The tracks are stored, but {cause}. Still waiting.")
                    told = True
            show(max(total - status["pending_tracks"], 0))
            time.sleep(POLL_INTERVAL_S)
            status = client.get("/v1/status")
    if status["failed_tracks"]:
        tell(f"warning: {counted(status['failed_tracks'], 'track')} set aside: see /v1/tracks?status=failed")


def standing_notes(client: Client) -> dict[str, str]:
    """Their texts, by id."""
    return {note["id"]: note["text"] for note in client.items("/v1/notes", limit=_PAGE)}


def print_outcome(client: Client, track_ids: set[str], earlier_notes: Container[str]) -> None:
    """What became of these tracks; or, after only sensors and orbits, how the catalog now stands."""
    for key, text in standing_notes(client).items():
        if key not in earlier_notes:
            tell(f"note: {text}")
    others = {
        status: track_ids & {track["id"] for track in client.items("/v1/tracks", status=status, limit=_PAGE)}
        for status in (("doubtful", "uncorrelated", "failed", "withdrawn") if track_ids else ())
    }
    statuses = Counter({status: len(ids) for status, ids in others.items()})
    statuses["correlated"] = len(track_ids) - statuses.total()
    print_warnings([each["report"] for each in client.items("/v1/sensors") if each["report"]], statuses)
    maneuvers = list(client.items("/v1/maneuvers", limit=_PAGE))
    if track_ids:
        shown = [each for each in maneuvers if {each["first_track_id"], each["raised_at_id"]} & track_ids]
        print(f"{tracks_by_status(statuses)}, {counted(len(shown), 'maneuver')}")
        moved = {each["object_id"] for each in shown}
        print_breakups([each for each in client.items("/v1/breakups", limit=_PAGE) if each["parent_id"] in moved])
        print_maneuvers(shown)
    else:
        loose = counted(client.get("/v1/status")["uncorrelated_tracks"], "uncorrelated track")
        print(f"The catalog has {counted(len(maneuvers), 'maneuver')} and {loose}")


def _outcome(receipt: Json) -> str:
    if "repeat" in receipt:
        return "known already" if receipt["repeat"] else "accepted"
    return str(receipt["status"])


def batches(kind: str, uploads: Sequence[Upload]) -> Iterator[list[Upload]]:
    """Those that hold this kind, in requests of a size that the server takes."""
    batch: list[Upload] = []
    size = 0
    for upload in (each for each in uploads if kind in each.kinds):
        if batch and (size + upload.size > BATCH_BYTES or len(batch) == BATCH_FILES):
            yield batch
            batch, size = [], 0
        batch.append(upload)
        size += upload.size
    if batch:
        yield batch
