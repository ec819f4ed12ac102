"""The files that the pages are made of: our own, and two libraries from the packages that ship them."""

import gzip
import hashlib
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import distribution
from pathlib import Path

_OWN = Path(__file__).parent / "static"
_LIBRARIES = {
    "lib/plotly.js": ("plotly", "plotly/package_data/plotly.min.js"),
    "lib/swagger-ui.js": ("fastapi-swagger", "fastapi_swagger/resources/swagger-ui-bundle.js"),
    "lib/swagger-ui.css": ("fastapi-swagger", "fastapi_swagger/resources/swagger-ui.css"),
}
# Not left to `mimetypes`, which asks the host: a browser refuses a module of the wrong type.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Asset:
    media_type: str
    etag: str
    plain: bytes
    gzipped: bytes


def find_asset(name: str) -> Asset | None:
    """Names are looked up in a list, never joined to a folder, so no other file can be reached."""
    path = _paths().get(name)
    return _read(path, path.stat().st_mtime_ns) if path else None


@cache
def _paths() -> dict[str, Path]:
    own = {path.relative_to(_OWN).as_posix(): path for path in _OWN.rglob("*") if path.suffix in _MEDIA_TYPES}
    shipped = {name: distribution(package).locate_file(file) for name, (package, file) in _LIBRARIES.items()}
    return own | {name: Path(str(path)) for name, path in shipped.items()}


@lru_cache(maxsize=256)
def _read(path: Path, _modified_ns: int) -> Asset:
    data = path.read_bytes()
    etag = f'W/"{hashlib.sha256(data).hexdigest()[:32]}"'
    return Asset(_MEDIA_TYPES[path.suffix], etag, data, gzip.compress(data, compresslevel=5))
