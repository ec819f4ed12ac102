"""burntrack plan"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer

from burntrack.errors import InputError
from burntrack_cli.offline import read_inputs, track
from burntrack_cli.options import SettingsFile, SourcePaths
from burntrack_cli.output_files import check_writable, written_whole
from burntrack_cli.plan_table import print_planned_tracks, tell_plan_summary
from burntrack_cli.terminal import tell

_FORMATS = ("table", "csv", "json")
Json = dict[str, Any]


def _number(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def plan(
    sensor_id: Annotated[str | None, typer.Argument(metavar="[SENSOR]", help="Needed if there are several.")] = None,
    night: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="tonight (the default), tomorrow, or the date of its evening."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Plan only from this time on.")] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="And only up to this time.")] = None,
    tracks: Annotated[int | None, _number("N", "The most tracks; by default as many as fit.")] = None,
    track_s: Annotated[float | None, _number("SECONDS", "How long a track lasts.")] = None,
    slew_s: Annotated[float | None, _number("SECONDS", "From one track's end to the next one's start.")] = None,
    field_deg: Annotated[float | None, _number("DEG", "The width of the field of view, for searches.")] = None,
    min_elevation_deg: Annotated[float | None, _number("DEG", "The lowest that the telescope points.")] = None,
    max_sun_elevation_deg: Annotated[float | None, _number("DEG", "When it is dark enough.")] = None,
    min_moon_separation_deg: Annotated[float | None, _number("DEG", "From a full Moon.")] = None,
    max_phase_deg: Annotated[float | None, _number("DEG", "At the object, between Sun and telescope.")] = None,
    chosen: Annotated[
        str | None,
        typer.Option("--format", metavar="F", help="table (the default), csv or json."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
    paths: SourcePaths = None,
    settings: SettingsFile = None,
) -> None:
    """Say what a telescope should observe in a night: which objects, when, where to point, and why.

    It asks the system at BURNTRACK_URL, with the key in BURNTRACK_API_KEY.
    """
    from burntrack.formats.documents.night_plans import PlanDocument, PlanRequest
    from burntrack.formats.export.csv_tables import plan_csv

    chosen = chosen or ("table" if out is None else "json" if out.suffix.lower() == ".json" else "csv")
    if chosen not in _FORMATS or (out and chosen == "table"):
        raise InputError(f"--format must be one of {', '.join(_FORMATS[bool(out) :])}{' with --out' if out else ''}")
    if out:
        check_writable(out)
    request = PlanRequest.checked(
        night=night,
        start=start,
        end=end,
        tracks=tracks,
        track_s=track_s,
        slew_s=slew_s,
        field_deg=field_deg,
        min_elevation_deg=min_elevation_deg,
        max_sun_elevation_deg=max_sun_elevation_deg,
        min_moon_separation_deg=min_moon_separation_deg,
        max_phase_deg=max_phase_deg,
    )
    request.times()  # A mistyped time fails now, and not after all the tracking.
    asked = request.model_dump(exclude_unset=True)
    document = _computed(paths, settings, sensor_id, asked) if paths else _fetched(sensor_id, asked)
    tell_plan_summary(document)
    if chosen == "table":
        print_planned_tracks(document["items"])
        return
    text = plan_csv(PlanDocument.model_validate(document)) if chosen == "csv" else json.dumps(document) + "\n"
    if out:
        with written_whole(out) as draft:
            draft.write_bytes(text.encode())
        tell(f"Wrote {out}")
    else:
        sys.stdout.buffer.write(text.encode())


def _fetched(sensor_id: str | None, asked: Json) -> Json:
    from burntrack.formats.parsing.values import parse_name
    from burntrack_cli.client import Client

    with Client.from_environment() as client:
        if sensor_id is None:
            sensor_id = _only([each["id"] for each in client.items("/v1/sensors")])
        if not client.get("/v1/status")["idle"]:
            tell("note: the catalog is still being computed, so the plan may miss the latest tracks")
        return dict(client.get(f"/v1/sensors/{quote(parse_name(sensor_id, 'SENSOR'), safe='')}/plan", **asked))


def _computed(paths: list[Path], settings: Path | None, sensor_id: str | None, asked: Json) -> Json:
    from burntrack.cataloging.planning import sensor_named

    inputs = read_inputs(paths)
    sensor_id = _only([each.id for each in inputs.sensors]) if sensor_id is None else sensor_id
    sensor = sensor_named(sensor_id, inputs.sensors)
    return track(inputs, settings).plan(sensor.id, **asked).to_dict()


def _only(sensor_ids: Sequence[str]) -> str:
    if not sensor_ids:
        raise InputError("there is no sensor to plan for: add one to sensors.csv, with its site")
    if len(sensor_ids) > 1:
        raise InputError(f"name the sensor to plan for: {', '.join(sorted(sensor_ids))}")
    return sensor_ids[0]
