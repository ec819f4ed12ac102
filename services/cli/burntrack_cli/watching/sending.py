"""Send complete files so that a refused one costs only itself, and remember what was sent."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from http import HTTPStatus
from pathlib import Path

import msgspec

from burntrack_cli.client import Client, RefusedError, UnavailableError
from burntrack_cli.errors import CommandError
from burntrack_cli.submission import KINDS, Upload, batches, outcomes, post
from burntrack_cli.unattended import SavedState, log
from burntrack_cli.watching.completeness import Stamp
from burntrack_cli.watching.versions import TrackSummary, superseded


@dataclass(frozen=True)
class CompleteFile:
    path: Path
    stamp: Stamp
    upload: Upload
    tracks: list[TrackSummary]

    @property
    def digest(self) -> str:
        return sha256(self.upload.data).hexdigest()


class SentFile(msgspec.Struct):
    """The version of a file that the server has."""

    stamp: Stamp | None = None
    digest: str = ""
    tracks: list[TrackSummary] = []
    withdrawn: set[str] = set()
    """Tracks of its earlier versions. They are restored if such a version comes back."""


class Sender:
    def __init__(self, client: Client, state: SavedState) -> None:
        self._client, self._state = client, state

    def sent(self, path: Path) -> SentFile:
        return self._state.load(os.fsencode(path), SentFile) or SentFile()

    def send(self, files: Sequence[CompleteFile]) -> dict[Path, str]:
        """Returns why each refused one was. After an outage it is safe to call again with the same files."""
        before = {file.path: self.sent(file.path) for file in files}
        changed = [file for file in files if file.digest != before[file.path].digest]
        refused: dict[Upload, str] = {}
        for kind in KINDS:
            for batch in batches(kind, [file.upload for file in changed if file.upload not in refused]):
                refused |= self._post(kind, batch)
        records = {}
        for file in (each for each in files if each.upload not in refused):
            withdrawn = self._replace_tracks(file, before[file.path])
            records[os.fsencode(file.path)] = SentFile(file.stamp, file.digest, file.tracks, withdrawn)
        self._state.save(records)
        for file in (each for each in changed if each.upload not in refused):
            log(f"sent {file.path}")
        return {file.path: refused[file.upload] for file in files if file.upload in refused}

    def _post(self, kind: str, batch: Sequence[Upload]) -> dict[Upload, str]:
        """A request is stored whole or not at all, so a refused one is halved until the cause stands alone."""
        try:
            receipts, notes = post(self._client, kind, batch)
        except UnavailableError:
            raise
        except (RefusedError, CommandError) as refusal:
            if len(batch) == 1:
                return {batch[0]: str(refusal)}
            return self._post(kind, batch[: len(batch) // 2]) | self._post(kind, batch[len(batch) // 2 :])
        for note in notes:
            log(f"note: {note}")
        if receipts:
            log(outcomes(kind, receipts))
        return {}

    def _replace_tracks(self, file: CompleteFile, before: SentFile) -> set[str]:
        """Returns those that are withdrawn from now on."""
        ids = {track.id for track in file.tracks}
        for track_id in sorted(before.withdrawn & ids):
            self._correct(file, "POST", f"/v1/tracks/{track_id}/restore", f"track {track_id} is in it again")
        return (before.withdrawn - ids) | {
            track_id
            for track_id in superseded(before.tracks, file.tracks)
            if self._correct(file, "DELETE", f"/v1/tracks/{track_id}", f"it has a new version of track {track_id}")
        }

    def _correct(self, file: CompleteFile, method: str, route: str, cause: str) -> bool:
        done = "withdrawn" if method == "DELETE" else "restored"
        try:
            self._client.request(method, route)
        except RefusedError as refusal:
            advice = f"ask an operator for {method} {route}" if refusal.status == HTTPStatus.FORBIDDEN else refusal
            log(f"warning: {file.path}: {cause}, which could not be {done}: {advice}")
            return False
        log(f"{file.path}: {cause}, which is {done}")
        return True
