"""Which files of a folder are input."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from burntrack.errors import InputError
from burntrack.formats.file_contents import UnusableError
from burntrack.formats.parsing.limits import check_size
from burntrack.formats.parsing.values import at
from burntrack.formats.recognition import UnrecognisedError, find

_DATA_SUFFIXES = {".csv", ".tsv", ".tdm", ".opm", ".omm", ".tle", ".3le", ".kvn", ".xml", ".jsonl", ".ndjson"}
_OTHER_SUFFIXES = (
    ".md .rst .toml .ini .cfg .yaml .yml .py .pyc .sh .ipynb .log .bak .swp .html .pdf .png .jpg .jpeg .svg .fits .fit "
    ".fts .oem"
)
_OTHER_STEMS = {"readme", "license", "licence", "notice", "thumbs"}
_DATA_STEMS = {"sensors", "tracks", "objects"}


def expand(paths: Sequence[Path], notes: list[str]) -> list[Path]:
    files: dict[Path, Path] = {}
    for path in paths:
        for file in _walk(path) if path.is_dir() else [path]:
            if file.name.lower() == "truth.json":
                continue
            if file == path or _is_input(file):
                files.setdefault(file.resolve(), file)
            else:
                notes.append(f"{file}: passed over, it is not input")
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
    if not files:
        raise InputError(f"{', '.join(map(str, paths)) or 'the list of paths'}: no sensors, orbits or tracks are there")
    return list(files.values())


def read_file(path: Path) -> bytes:
    with at(str(path)):
        try:
            check_size(path.stat().st_size)
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror})") from None


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if folder.resolve() in above:
        return
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: it cannot be read ({error.strerror})") from None
    for path in paths:
        # Hidden files, and what editors and archivers leave behind.
        if path.name.startswith((".", "~$", "__")) or path.name.endswith("~"):
            continue
        if path.is_dir():
            yield from _walk(path, above | {folder.resolve()})
        elif path.is_file() or not path.exists():
            yield path


def _is_input(path: Path) -> bool:
    """In doubt it is, so that a damaged file is reported and not skipped."""
    suffix, stem = path.suffix.lower(), path.stem.lower()
    if suffix in _OTHER_SUFFIXES.split() or stem in _OTHER_STEMS:
        return False
    if suffix in _DATA_SUFFIXES or stem in _DATA_STEMS:
        return True
    try:
        find(read_file(path))
    except (UnrecognisedError, UnusableError):
        return False
    except InputError:
        return True
    return True
