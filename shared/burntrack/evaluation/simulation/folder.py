"""A scenario as files: sensors.csv, objects/, tracks.tdm and truth.json."""

import json
import shutil
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate
from burntrack.errors import InputError
from burntrack.evaluation.simulation.truth import Scenario, Truth
from burntrack.formats.export.ccsds import opm_text, tdm_text
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.object_names import Identity

_SENSOR_COLUMNS = ("id", "latitude_deg", "longitude_deg", "altitude_m", "sigma_arcsec", "angles")


def check_unused(folder: Path) -> None:
    """Files left from another scenario would be read with the new one, and a user's own must not be overwritten."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is already there: name a new or empty folder")


def write_scenario(scenario: Scenario, folder: Path) -> None:
    check_unused(folder)
    inputs, recipe, objects = scenario.inputs, scenario.recipe, folder / "objects"
    objects.mkdir(parents=True)
    (folder / "sensors.csv").write_text(_sensor_table(inputs.sensors), encoding="utf-8")
    made_up = {satellite.id for satellite in recipe.satellites}
    for orbit in inputs.orbits:
        if orbit.object_id in made_up:
            (objects / f"{orbit.object_id}.opm").write_text(_opm(orbit), encoding="utf-8")
    if recipe.element_sets:
        shutil.copyfile(recipe.element_sets, objects / f"element sets{Path(recipe.element_sets).suffix}")
    (folder / "tracks.tdm").write_text(_tdm(inputs.tracks), encoding="utf-8")
    (folder / "truth.json").write_text(_truth_json(scenario.truth), encoding="utf-8")


def _sensor_table(sensors: list[Sensor]) -> str:
    rows = [_SENSOR_COLUMNS, *([str(getattr(sensor, column)) for column in _SENSOR_COLUMNS] for sensor in sensors)]
    return "".join(",".join(row) + "\n" for row in rows)


def _truth_json(truth: Truth) -> str:
    """One entry a line."""
    tracks = [
        {"track_id": each.track_id, "object_id": each.object_id, "epoch": to_iso(each.epoch)}
        | {"state": each.state.round(9).tolist()}
        for each in truth.tracks
    ]
    burns = [
        {"object_id": each.object_id, "maneuver": each.maneuver, "kind": each.kind, "epoch": to_iso(each.epoch)}
        | {"duration_s": round(each.duration_s), "dv_rtn_mps": each.dv_rtn_mps.round(5).tolist()}
        for each in truth.burns
    ]
    lists: dict[str, Sequence[object]] = {"uncatalogued": truth.uncatalogued, "tracks": tracks, "burns": burns}
    parts = [
        f'"{name}": [' + ",".join(f"\n{json.dumps(item)}" for item in items) + "]" for name, items in lists.items()
    ]
    return "{" + ",\n".join(parts) + "}\n"


def _opm(orbit: FirstOrbit) -> str:
    assert orbit.covariance is not None
    estimate = Estimate(orbit.epoch, orbit.state, orbit.covariance, orbit.srp_m2_kg or 0.0, 0.0)
    return _marked(opm_text(Identity(orbit.object_id, orbit.name), estimate, ()))


def _tdm(tracks: list[Track]) -> str:
    """One message, in time order: the first run of one label gives the header, and the others their segments."""
    first, *others = (tdm_text(label or "UNKNOWN", run) for label, run in groupby(tracks, lambda track: track.label))
    return "\n".join([_marked(first), *(message[message.index("META_START") :] for message in others)])


def _marked(message: str) -> str:
    """A header's comments follow its first line."""
    return message.replace("\n", "\nCOMMENT Simulated\n", 1)
