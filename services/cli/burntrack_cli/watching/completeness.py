"""Which files a folder holds, and the signs that one is still being written.

The folder is polled, since a network share tells nobody of what another machine writes.
"""

import fcntl
import os
import signal
import stat
import sys
from pathlib import Path
from typing import NamedTuple

from burntrack.formats.folders import ParsedFile, is_hidden, may_be_input

# What browsers and transfer programs call a file until they rename it.
_TEMPORARY_SUFFIXES = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".lock")
# The last byte of a line, of JSON and of XML. The readers notice when an archive is cut off.
_ENDINGS = (b"\n", b"\r", b"}", b"]", b">")


class Stamp(NamedTuple):
    """Changes whenever the file does. The times are only compared, so a share's clock may be wrong."""

    modified_ns: int
    changed_ns: int
    size: int

    @classmethod
    def of(cls, found: os.stat_result) -> "Stamp":
        return cls(found.st_mtime_ns, found.st_ctime_ns, found.st_size)


def list_files(folder: Path, troubles: list[str], above: frozenset[tuple[int, int]] = frozenset()) -> dict[Path, Stamp]:
    """All that may be input, in subfolders too. A folder that cannot be read adds to `troubles`."""
    try:
        itself, names = folder.stat(), sorted(folder.iterdir())
    except OSError as error:
        troubles.append(f"{folder} cannot be read ({error.strerror})")
        return {}
    if (identity := (itself.st_dev, itself.st_ino)) in above:
        return {}
    files: dict[Path, Stamp] = {}
    for path in names:
        if is_hidden(path.name) or path.name.lower().endswith(_TEMPORARY_SUFFIXES):
            continue
        try:
            found = path.stat()
        except OSError:  # It was renamed just now, or is a link that leads nowhere yet.
            continue
        if stat.S_ISDIR(found.st_mode):
            files |= list_files(path, troubles, above | {identity})
        elif stat.S_ISREG(found.st_mode) and may_be_input(path):
            files[path] = Stamp.of(found)
    return files


def is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. It answers only the file's owner, and elsewhere nobody can tell."""
    if sys.platform != "linux":
        return False
    try:
        with path.open("rb") as file:
            # A writer that comes during the lease causes a signal. The default one would end this process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def ends_within_a_line(file: ParsedFile) -> bool:
    """A number that has lost its last digits still reads as a number."""
    return not file.unpacked_bytes and not file.data.rstrip(b" \t\0\x1a").endswith(_ENDINGS)
