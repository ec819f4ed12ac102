"""Which files of a folder or an archive are input, and what each holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, UnrecognisedError, UnusableError
from burntrack.formats.parsing.limits import check_size
from burntrack.formats.parsing.values import at
from burntrack.formats.recognition import find
from burntrack.formats.wrappers import Unpacker

_DATA_SUFFIXES = ".csv .tsv .psv .tdm .opm .omm .oem .tle .3le .kvn .xml .jsonl .ndjson .iod .b3"
_OTHER_SUFFIXES = (
    ".md .rst .toml .ini .cfg .yaml .yml .py .pyc .sh .ipynb .log .bak .swp .html .pdf .png .jpg .jpeg .svg .fits .fit "
    ".fts"
)
_OTHER_STEMS = {"readme", "license", "licence", "notice", "thumbs"}
_DATA_STEMS = {"sensors", "tracks", "objects"}

Parts = list[tuple[str, Found]]
"""What a file holds, by the name that messages use: the file itself, or each file packed in it."""


@dataclass(frozen=True)
class ParsedFile:
    path: Path
    data: bytes
    parts: Parts
    unpacked_bytes: int


def parsed_files(paths: Sequence[Path], notes: list[str]) -> Iterator[ParsedFile]:
    """Each file that is input. One that a user named and that is sound, but of no use, holds only a note."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        for file in _walk(path) if path.is_dir() else [path]:
            if not _is_truth(file):
                files.setdefault(file.resolve(), (file, file == path))
    any_input = False
    for path, named in files.values():
        if not named and _is_something_else(path):
            notes.append(f"{path}: passed over, it is not input")
            continue
        data, unpacker = read_file(path), Unpacker()
        try:
            parts = parts_of(data, str(path), unpacker)
        except (UnrecognisedError, UnusableError) as reason:
            if not (named or _is_surely_data(path)):
                notes.append(_passed_over(str(path), reason))
                continue
            if isinstance(reason, UnrecognisedError):
                raise
            parts = [(str(path), Found(notes=[str(reason).removeprefix(f"{path}: ")]))]
        any_input = True
        yield ParsedFile(path, data, parts, unpacker.unpacked_bytes)
    if not any_input:
        where = ", ".join(map(str, paths)) or "the list of paths"
        raise InputError(". ".join([f"{where}: no sensors, orbits or tracks are there", *notes[:3]]))


def parts_of(data: bytes, source: str, unpacker: Unpacker, depth: int = 0) -> Parts:
    """An archive is read as a folder is."""
    with at(source):
        check_size(len(data))
        if (members := unpacker.members(data, depth)) is None:
            return [(source, find(data))]
    parts: Parts = []
    passed_over = Found()
    for member in members:
        if member.name is None:
            return parts_of(member.data, source, unpacker, depth + 1)
        path, name = PurePosixPath(member.name), f"{source}/{member.name}"
        if not member.is_sheet and (any(map(is_hidden, path.parts)) or _is_truth(path)):
            continue
        if not member.is_sheet and _is_something_else(path):
            passed_over.notes.append(f"{member.name}: passed over, it is not input")
            continue
        try:
            parts += parts_of(member.data, name, unpacker, depth + 1)
        except (UnrecognisedError, UnusableError) as reason:
            if isinstance(reason, UnrecognisedError) and (_is_surely_data(path) or len(members) == 1):
                raise
            passed_over.notes.append(_passed_over(name, reason).removeprefix(f"{source}/"))
    return [*parts, (source, passed_over)] if passed_over.notes or not parts else parts


def read_file(path: Path) -> bytes:
    with at(str(path)):
        try:
            check_size(path.stat().st_size)
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror})") from None


def may_be_input(path: PurePath) -> bool:
    """By its name alone."""
    return not (is_hidden(path.name) or _is_truth(path) or _is_something_else(path))


def is_hidden(name: str) -> bool:
    """Or left behind by an editor or an archiver."""
    return name.startswith((".", "~$", "__")) or name.endswith("~")


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if folder.resolve() in above:
        return
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: it cannot be read ({error.strerror})") from None
    for path in paths:
        if is_hidden(path.name):
            continue
        if path.is_dir():
            yield from _walk(path, above | {folder.resolve()})
        elif path.is_file() or not path.exists():
            yield path


def _passed_over(source: str, reason: InputError) -> str:
    return str(reason) if isinstance(reason, UnusableError) else f"{source}: passed over, it is not input"


def _is_truth(path: PurePath) -> bool:
    return _unzipped(path).name == "truth.json"


def _is_something_else(path: PurePath) -> bool:
    return _unzipped(path).suffix in _OTHER_SUFFIXES.split() or _unzipped(path).stem in _OTHER_STEMS


def _is_surely_data(path: PurePath) -> bool:
    """Such a file must be readable, so that a damaged one is reported and not passed over."""
    return _unzipped(path).suffix in _DATA_SUFFIXES.split() or _unzipped(path).stem in _DATA_STEMS


def _unzipped(path: PurePath) -> PurePath:
    return PurePath(path.name.lower().removesuffix(".gz"))
