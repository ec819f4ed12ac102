"""The files in a request: its body, or the parts of a form."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request
from starlette.datastructures import UploadFile

from burntrack.errors import InputError
from burntrack.formats.folders import Parts, parts_of
from burntrack.formats.orbits.first_orbits import without_repeats
from burntrack.formats.reading import Contents, joined
from burntrack.formats.sensors.rows import add_sensor
from burntrack.formats.wrappers import Unpacker
from burntrack.inputs import Sensor

Kind = Literal["sensors", "objects", "planned-maneuvers", "tracks"]
Parsed = list[tuple[str, Parts]]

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


def parse_uploads(uploads: list[Upload]) -> Parsed:
    """Each one's name, and what it holds. They share one limit on what they unpack to."""
    unpacker = Unpacker()
    return [(upload.name, parts_of(upload.data, upload.name, unpacker)) for upload in uploads]


def read_uploads(parsed: Parsed, kind: Kind, sensor_ids: Collection[str] | None = None) -> Contents:
    """Raises unless they hold something of this kind. What they hold of other kinds is noted."""
    each_file = [(name, joined(parts, sensor_ids)) for name, parts in parsed]
    held = [(name, other) for name, contents in each_file for other in contents.kinds()]
    misplaced = [f"{name} holds {other}, which go to POST /v1/{other}" for name, other in held if other != kind]
    if len(misplaced) == len(held):
        raise InputError(f"no {kind} were given: {misplaced[0]}")
    whole = Contents.of_all([contents for _, contents in each_file])
    sensors: dict[str, Sensor] = {}
    for sensor in whole.sensors:
        add_sensor(sensors, sensor)
    return replace(
        whole, sensors=list(sensors.values()), orbits=without_repeats(whole.orbits), notes=whole.notes + misplaced
    )


def documented_body(json_schema: dict[str, Any]) -> dict[str, Any]:
    """For OpenAPI, which cannot see a body that the route reads itself."""
    form = {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}, "required": ["file"]}
    schemas = {"application/json": json_schema, "application/octet-stream": _FILE, "multipart/form-data": form}
    return {"requestBody": {"required": True, "content": {media: {"schema": each} for media, each in schemas.items()}}}
