"""The files in a request: its body, or the parts of a form."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request
from starlette.datastructures import UploadFile

from burntrack.errors import InputError
from burntrack.formats.orbits.first_orbits import latest_of_each
from burntrack.formats.reading import read_bytes
from burntrack.inputs import Inputs

Kind = Literal["sensors", "objects", "tracks"]

_MOST_FILES = 5000
_FILE = {"type": "string", "format": "binary"}


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


async def _uploads(
    request: Request,
    filename: Annotated[str, Query(max_length=500, description="What messages call the body.")] = "the request body",
) -> list[Upload]:
    # Any other content type is ignored: files are recognised by what they hold, and curl calls everything a form.
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return [Upload(filename, await request.body())]
    async with request.form(max_files=_MOST_FILES) as form:
        files = [part for _, part in form.multi_items() if isinstance(part, UploadFile)]
        if not files:
            raise InputError("the form has no file: attach one, as curl does with -F file=@NAME")
        return [Upload(file.filename or filename, await file.read()) for file in files]


Uploads = Annotated[list[Upload], Depends(_uploads)]


def read_uploads(uploads: list[Upload], kind: Kind, sensor_ids: Collection[str] | None = None) -> Inputs:
    """Raises unless they hold something of this kind. What they hold of other kinds is noted."""
    joined, misplaced = Inputs(), []
    for upload in uploads:
        found = read_bytes(upload.data, upload.name, sensor_ids)
        joined.sensors.extend(found.sensors)
        joined.orbits.extend(found.orbits)
        joined.tracks.extend(found.tracks)
        joined.notes.extend(found.notes)
        others = [other for other in _kinds_in(found) if other != kind]
        misplaced += [f"{upload.name} holds {other}, which go to POST /v1/{other}" for other in others]
    if kind not in _kinds_in(joined):
        raise InputError(f"no {kind} were given: {misplaced[0]}")
    return Inputs(joined.sensors, latest_of_each(joined.orbits, joined.notes), joined.tracks, joined.notes + misplaced)


def documented_body(json_schema: dict[str, Any]) -> dict[str, Any]:
    """For OpenAPI, which cannot see a body that the route reads itself."""
    form = {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}, "required": ["file"]}
    schemas = {"application/json": json_schema, "application/octet-stream": _FILE, "multipart/form-data": form}
    return {"requestBody": {"required": True, "content": {media: {"schema": each} for media, each in schemas.items()}}}


def _kinds_in(inputs: Inputs) -> list[str]:
    held = {"sensors": inputs.sensors, "objects": inputs.orbits, "tracks": inputs.tracks}
    return [kind for kind, values in held.items() if values]
