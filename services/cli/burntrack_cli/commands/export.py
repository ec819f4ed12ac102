"""burntrack export"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast
from urllib.parse import quote

import typer

from burntrack.errors import InputError, StandInNumberWarning
from burntrack_cli.offline import read_inputs, track
from burntrack_cli.options import SettingsFile, SourcePaths
from burntrack_cli.output_files import check_writable, written_whole
from burntrack_cli.terminal import tell

if TYPE_CHECKING:
    from burntrack.formats.export.catalog_files import CatalogFormat
    from burntrack.formats.export.objects import Export, ExportFormat


def export(
    *,
    object_id: Annotated[
        str | None, typer.Argument(metavar="[OBJECT]", help="Its id, designator, name or alias.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Every object: as tle, as omm in one XML file, or as oem in a zip.")
    ] = False,
    chosen: Annotated[
        str, typer.Option("--format", metavar="F", help="oem, opm, tle, omm, tdm, states-csv or maneuvers-csv.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, standard output.")] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="For oem, tle and omm; by default the latest track's time. An oem may start earlier."
        ),
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="By default, two days after the start.")] = None,
    step_s: Annotated[float | None, typer.Option(metavar="SECONDS", help="For oem; by default 600.")] = None,
    maneuvers: Annotated[
        str | None,
        typer.Option(
            metavar="WHICH", help="For oem, tle and omm: predict through the expected ones, or by default none."
        ),
    ] = None,
    paths: SourcePaths = None,
    settings: SettingsFile = None,
) -> None:
    """Write an object's orbit, tracks or maneuvers to a file, or the whole catalog's orbits.

    It asks the system at BURNTRACK_URL, with the key in BURNTRACK_API_KEY.
    """
    from burntrack.formats.export.catalog import check_catalog_format
    from burntrack.formats.export.objects import check_format
    from burntrack.formats.export.tle import stand_in_note
    from burntrack.outlook.expected.mixture import check_maneuvers

    if everything == (object_id is not None):
        raise InputError("name one OBJECT, or give --all")
    (check_catalog_format if everything else check_format)(chosen)
    check_maneuvers("none" if maneuvers is None else maneuvers)
    if out:
        check_writable(out)
    given = {"start": start, "end": end, "step_s": step_s, "maneuvers": maneuvers}
    span = {name: value for name, value in given.items() if value is not None}
    if object_id is None:
        _export_all(paths, settings, cast("CatalogFormat", chosen), span, out)
        return
    exported = _computed(paths, settings, object_id, chosen, span) if paths else _fetched(object_id, chosen, span)
    if exported.fit_rms_km is not None:
        tell(f"Fit to the prediction: {exported.fit_rms_km:.3f} km rms, {exported.fit_max_km:.3f} at most.")
    if exported.stand_in_number:
        tell(f"note: {stand_in_note(exported.stand_in_number)}")
    if out:
        with written_whole(out) as draft:
            draft.write_bytes(exported.text.encode())
        tell(f"Wrote {out}")
    else:
        sys.stdout.buffer.write(exported.text.encode())


def _fetched(object_id: str, chosen: str, span: dict[str, Any]) -> "Export":
    from burntrack.formats.export.objects import Export
    from burntrack.formats.parsing.values import parse_name
    from burntrack_cli.client import Client

    path = f"/v1/objects/{quote(parse_name(object_id, 'OBJECT'), safe='')}/export"
    with Client.from_environment() as client:
        response = client.download(path, format=chosen, **span)
    fits = (response.headers.get(name) for name in ("X-Fit-RMS-Km", "X-Fit-Max-Km"))
    rms_km, max_km = (None if km is None else float(km) for km in fits)
    return Export(response.text, rms_km, max_km, int(response.headers.get("X-Stand-In-Catalog-Number", 0)) or None)


def _computed(paths: list[Path], settings: Path | None, object_id: str, chosen: str, span: dict[str, Any]) -> "Export":
    catalog = track(read_inputs(paths), settings)
    # The command announces a stand-in number itself.
    with warnings.catch_warnings(action="ignore", category=StandInNumberWarning):
        return catalog.export(object_id, cast("ExportFormat", chosen), **span)


def _export_all(
    paths: list[Path] | None, settings: Path | None, chosen: "CatalogFormat", span: dict[str, Any], out: Path | None
) -> None:
    """Through a temporary file, so that nothing is written unless all of it came."""
    from burntrack.formats.export.catalog_files import remarks_of

    if chosen == "oem" and not out and sys.stdout.isatty():
        raise InputError("the ephemerides come as a zip: add --out FILE")
    with tempfile.TemporaryDirectory(prefix="burntrack-") as folder:
        whole = Path(folder, "catalog")
        if paths:
            track(read_inputs(paths), settings).export_all(whole, chosen, **span)
        else:
            _fetch_all(whole, chosen, span)
        with whole.open("rb") as file:
            for remark in remarks_of(file, chosen):
                tell(f"warning: {remark}")
        if out:
            with written_whole(out) as draft, draft.open("wb") as written, whole.open("rb") as file:
                shutil.copyfileobj(file, written)
            tell(f"Wrote {out}")
        else:
            with whole.open("rb") as file:
                shutil.copyfileobj(file, sys.stdout.buffer)


def _fetch_all(whole: Path, chosen: "CatalogFormat", span: dict[str, Any]) -> None:
    from burntrack.formats.export.catalog import stand_ins_note
    from burntrack_cli.client import Client

    with Client.from_environment() as client:
        headers = client.download_to(whole, "/v1/export", format=chosen, **span)
    if stand_ins := int(headers.get("X-Stand-In-Catalog-Numbers", 0)):
        tell(f"warning: {stand_ins_note(stand_ins)}")
