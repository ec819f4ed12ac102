"""Files inside files: gzip, zip and tar archives, and the sheets of an xlsx workbook.

A few kilobytes can unpack to gigabytes. So all that one file unpacks to shares the limit on a plain file's size, and
nothing is written to disk.
"""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from burntrack.errors import InputError
from burntrack.formats.file_contents import UnrecognisedError
from burntrack.formats.parsing.limits import MOST_ARCHIVE_DEPTH, MOST_BYTES, MOST_MEMBERS, check_count
from burntrack.formats.parsing.values import one_line
from burntrack.formats.workbooks import sheets_as_csv

_DAMAGE = (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile, tarfile.TarError, NotImplementedError)
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Member:
    name: str | None
    """Its path in the archive. None for the content of a gzip file, which goes by that file's name."""
    data: bytes
    is_sheet: bool = False


class Unpacker:
    """Unpacks one file, or all the files of one request, within one allowance."""

    def __init__(self) -> None:
        self.unpacked_bytes = self._members = 0

    def members(self, data: bytes, depth: int) -> list[Member] | None:
        """None if the data is no wrapper. `depth` counts the wrappers around it."""
        if data.startswith(b"\x1f\x8b"):
            kind, members = "gzip file", self._gzip(data)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            kind, members = "zip archive or workbook", self._zip(data)
        elif data[257:263] in (b"ustar\0", b"ustar "):
            kind, members = "tar archive", self._tar(data)
        else:
            return None
        if depth >= MOST_ARCHIVE_DEPTH:
            raise InputError(f"it lies within more than {MOST_ARCHIVE_DEPTH} archives; unpack it")
        with _damage_reported(kind):
            return list(members)

    def _gzip(self, data: bytes) -> Iterator[Member]:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            yield Member(None, self._read(stream))

    def _zip(self, data: bytes) -> Iterator[Member]:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            self._count(len(entries))
            names = {entry.filename for entry in entries}
            if "xl/workbook.xml" in names:
                # zipfile reads no more of an entry than the size that it declares.
                self._spend(sum(entry.file_size for entry in entries))
                yield from (Member(_tidy(name), text.encode(), is_sheet=True) for name, text in sheets_as_csv(data))
                return
            if "mimetype" in names or "xl/workbook.bin" in names:
                raise InputError("it is an OpenDocument file or a binary workbook; save the sheet as xlsx or CSV")
            if "[Content_Types].xml" in names:
                raise UnrecognisedError("it is an Office document, and no workbook")
            for entry in entries:
                if entry.flag_bits & 1:
                    raise InputError("it is encrypted; send it without a password")
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # Of the other methods, zipfile would unpack a whole block before any limit could stop it.
                    raise InputError("it is packed by an unusual method; pack it with the usual one, Deflate")
                if not entry.is_dir():
                    with archive.open(entry) as stream:
                        yield Member(_tidy(entry.filename), self._read(stream))

    def _tar(self, data: bytes) -> Iterator[Member]:
        """Its plain files take no more room than the archive itself, which has been counted."""
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for entry in archive:
                self._count(1)
                if entry.isreg() and not entry.issparse() and (stream := archive.extractfile(entry)):
                    yield Member(_tidy(entry.name), stream.read())

    def _read(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        data = stream.read(MOST_BYTES - self.unpacked_bytes + 1)
        self._spend(len(data))
        return data

    def _spend(self, byte_count: int) -> None:
        self.unpacked_bytes += byte_count
        if self.unpacked_bytes > MOST_BYTES:
            raise InputError(f"unpacked, it is larger than {MOST_BYTES // 2**20} MiB; send it in several parts")

    def _count(self, members: int) -> None:
        self._members += members
        check_count(self._members, MOST_MEMBERS, "files")


@contextmanager
def _damage_reported(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"this {kind} is damaged or cut off ({one_line(str(error))[:100]})") from None


def _tidy(name: str) -> str:
    return one_line(name.replace("\\", "/").removeprefix("./"))[-_LONGEST_NAME:]
