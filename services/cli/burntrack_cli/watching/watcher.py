"""The loop: look at the folder, read what has come to rest, send it."""

import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec

from burntrack.errors import InputError
from burntrack.formats.folders import parsed_files
from burntrack_cli.client import Client, RefusedError, UnavailableError
from burntrack_cli.errors import CommandError
from burntrack_cli.feed import Place, read_news
from burntrack_cli.submission import BATCH_BYTES, as_upload
from burntrack_cli.unattended import Condition, SavedState, log, saved_state, until_stopped
from burntrack_cli.watching.completeness import Stamp, ends_within_a_line, is_open_for_writing, list_files
from burntrack_cli.watching.sending import CompleteFile, Sender, SentFile
from burntrack_cli.watching.versions import summarise_tracks

LOOK_INTERVAL_S = 1.0
# A file that looks unfinished waits this many times as long. It is sent in the end, since some writers never finish.
UNFINISHED_FACTOR = 12.0
# How often the server is asked for news, or tried again while it is down.
CONTACT_INTERVAL_S = 5.0
# A refusal may end without any event, as when a list of sites is loaded.
REFUSED_RETRY_S = 600.0
# Bounds the memory that a backlog takes.
ROUND_BYTES = 4 * BATCH_BYTES

# Enough to sit out a rate limit in the middle of a round.
_PATIENCE_S = 10.0
_TYPES_THAT_MATTER = ("sensor.registered", "object.added", "object.discovered", "catalog.restored")
_PLACE = b"place in the feed"


def watch_folders(folders: Sequence[Path], settle_s: float, state_dir: Path | None) -> None:
    if not math.isfinite(settle_s):
        raise InputError("--settle takes a number of seconds")
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder, and --watch takes folders")
    with until_stopped(), Client.from_environment(_PATIENCE_S, quiet=True) as client, ExitStack() as stack:
        watchers = []
        for folder in dict.fromkeys(each.resolve() for each in folders):
            state = stack.enter_context(saved_state(state_dir, "submit", client.url, str(folder), name=str(folder)))
            watchers.append(Watcher(client, state, folder, settle_s))
            log(f"watching {folder} for {client.url}")
        while True:
            started = time.process_time()
            for watcher in watchers:
                watcher.look(time.monotonic())
            # A folder with years of files must not keep a core busy.
            time.sleep(LOOK_INTERVAL_S + min(5.0 * (time.process_time() - started), CONTACT_INTERVAL_S))


class Watcher:
    """It only reads the folder. A file's version is pending until it is sent or set aside."""

    def __init__(self, client: Client, state: SavedState, folder: Path, settle_s: float) -> None:
        self._client, self._state, self._folder, self._settle_s = client, state, folder, settle_s
        self._sender = Sender(client, state)
        self._unchanged_since: dict[Path, tuple[Stamp, float]] = {}
        self._done: dict[Path, Stamp | None] = {}
        self._unfinished: dict[Path, Stamp] = {}
        self._refused: dict[Path, tuple[Stamp, str]] = {}
        self._server = Condition(f"{client.url} answers again")
        self._listing = Condition(f"{folder} can be read again")
        self._key_is_checked = self._is_down = False
        self._contact_at = self._retry_at = -math.inf

    def look(self, now: float) -> None:
        """`now` is in seconds, by a clock that never jumps."""
        self._list(now)
        if now < self._contact_at and (self._is_down or not self._resting(now)):
            return
        self._contact_at, self._is_down = now + CONTACT_INTERVAL_S, True
        try:
            self._check_key()
            self._follow_feed(now)
            if files := list(self._complete_files(now)):
                self._send(files)
                self._follow_feed(now)
        except (CommandError, RefusedError) as error:
            self._server.report(f"{error.trouble if isinstance(error, UnavailableError) else error}; the files wait")
        else:
            self._server.report(None)
            self._is_down = False

    def _list(self, now: float) -> None:
        troubles: list[str] = []
        files, before = list_files(self._folder, troubles), self._unchanged_since
        self._listing.report("; ".join(troubles) or None)
        self._unchanged_since = {
            path: before[path] if path in before and before[path][0] == stamp else (stamp, now)
            for path, stamp in files.items()
        }
        self._done = {path: self._done[path] if path in self._done else self._sender.sent(path).stamp for path in files}
        self._unfinished = {path: stamp for path, stamp in self._unfinished.items() if path in files}
        self._refused = {path: refusal for path, refusal in self._refused.items() if path in files}

    def _resting(self, now: float) -> list[tuple[Stamp, Path]]:
        """The pending files that have not changed for long enough, oldest first, so that a correction comes last."""
        return sorted(
            (stamp, path)
            for path, (stamp, since) in self._unchanged_since.items()
            if stamp != self._done[path]
            and now > since
            and now - since >= self._settle_s * (UNFINISHED_FACTOR if self._unfinished.get(path) == stamp else 1.0)
        )

    def _check_key(self) -> None:
        if not self._key_is_checked and self._client.get("/v1/key")["role"] == "read":
            raise InputError("the key in BURNTRACK_API_KEY may only read: `burntrack keys` makes one that may submit")
        self._key_is_checked = True

    def _follow_feed(self, now: float) -> None:
        """A new sensor or object may be what a refused file lacked. A catalog that went back may lack any file."""
        place = self._state.load(_PLACE, Place)
        types = _TYPES_THAT_MATTER if place else ()
        news = read_news(self._client, place or Place(), self._client.status()["event_cursor"], types)
        changes: dict[bytes, object] = {_PLACE: news.end}
        if news.is_another_feed or any(each["type"] == "catalog.restored" for each in news.events):
            log("the catalog is a new or a restored one, so every file is sent again")
            for key in set(self._state.keys()) - {_PLACE}:
                sent: SentFile = self._sender.sent(Path(os.fsdecode(key)))
                changes[key] = msgspec.structs.replace(sent, stamp=None, digest="")
            self._done = dict.fromkeys(self._done)
        if news.events or now >= self._retry_at:
            self._try_refused_again()
            self._retry_at = now + REFUSED_RETRY_S
        if news.end != place:
            self._state.save(changes)

    def _try_refused_again(self) -> None:
        self._done |= dict.fromkeys(self._refused)

    def _complete_files(self, now: float) -> Iterator[CompleteFile]:
        size = 0
        for stamp, path in self._resting(now):
            if size < ROUND_BYTES and (file := self._read(path, stamp)):
                size += file.upload.size
                yield file

    def _read(self, path: Path, stamp: Stamp) -> CompleteFile | None:
        has_waited = self._unfinished.get(path) == stamp
        if not has_waited and (not stamp.size or is_open_for_writing(path)):
            return self._wait_longer(path, stamp, "it is open for writing" if stamp.size else "it is empty")
        try:
            notes: list[str] = []
            (file,) = parsed_files([path], notes)
            if not (upload := as_upload(file, notes)):
                raise InputError("; ".join(notes[:3]))
            complete = CompleteFile(path, stamp, upload, summarise_tracks(file))
        except Exception as error:  # A fault of a reader's own must not stop the other files either.
            if _has_stamp(path, stamp):
                self._set_aside(path, stamp, str(error) if isinstance(error, InputError) else repr(error))
            return None
        if not has_waited and ends_within_a_line(file):
            return self._wait_longer(path, stamp, "its last line has no end")
        return complete if _has_stamp(path, stamp) else None

    def _wait_longer(self, path: Path, stamp: Stamp, reason: str) -> CompleteFile | None:
        if path not in self._unfinished:
            log(f"{path}: {reason}, so it must stay unchanged for {UNFINISHED_FACTOR * self._settle_s:g} s")
        self._unfinished[path] = stamp
        return None

    def _send(self, files: Sequence[CompleteFile]) -> None:
        reasons = self._sender.send(files)
        if any("sensors" in file.upload.kinds and file.path not in reasons for file in files):
            self._try_refused_again()
        for file in files:
            self._done[file.path], earlier = file.stamp, self._refused.pop(file.path, None)
            if reason := reasons.get(file.path):
                self._refused[file.path] = file.stamp, reason
                if earlier != self._refused[file.path]:
                    self._set_aside(file.path, file.stamp, f"{reason}. It will be tried again")

    def _set_aside(self, path: Path, stamp: Stamp, reason: str) -> None:
        self._done[path] = stamp
        log(f"set aside {path}: {reason.removeprefix(f'{path}: ')}")


def _has_stamp(path: Path, stamp: Stamp) -> bool:
    with suppress(OSError):
        return Stamp.of(path.stat()) == stamp
    return False
