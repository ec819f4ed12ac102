"""A scenario as files: sensors.csv, objects/, tracks.tdm and truth.json."""

import json
import shutil
from pathlib import Path

import numpy as np

from burntrack.astro.time import to_iso
from burntrack.errors import InputError
from burntrack.evaluation.simulation.truth import Scenario, Truth
from burntrack.inputs import FirstOrbit, Sensor, Track

_COMMENT = "Simulated"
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
    lists = {"uncatalogued": truth.uncatalogued, "tracks": tracks, "burns": burns}
    parts = [
        f'"{name}": [' + ",".join(f"\n{json.dumps(item)}" for item in items) + "]" for name, items in lists.items()
    ]
    return "{" + ",\n".join(parts) + "}\n"


def _opm(orbit: FirstOrbit) -> str:
    assert orbit.covariance is not None
    names, epoch = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), to_iso(orbit.epoch)[:-1]
    lines = ["CCSDS_OPM_VERS = 2.0", f"COMMENT {_COMMENT}", f"CREATION_DATE = {epoch}", "ORIGINATOR = BURNTRACK"]
    lines += [f"OBJECT_NAME = {orbit.name or orbit.object_id}", f"OBJECT_ID = {orbit.object_id}", "CENTER_NAME = EARTH"]
    lines += ["REF_FRAME = GCRF", "TIME_SYSTEM = UTC", f"EPOCH = {epoch}"]
    lines += [f"{name} = {value:.12f}" for name, value in zip(names, orbit.state, strict=True)]
    if orbit.srp_m2_kg:
        lines += ["MASS = 1000.0", f"SOLAR_RAD_AREA = {1e3 * orbit.srp_m2_kg:.6f}", "SOLAR_RAD_COEFF = 1.0"]
    lines += [f"C{names[i]}_{names[j]} = {orbit.covariance[i, j]:.15e}" for i in range(6) for j in range(i + 1)]
    return "\n".join(lines) + "\n"


def _tdm(tracks: list[Track]) -> str:
    created = to_iso(float(tracks[-1].epochs[-1]))[:-1]
    lines = ["CCSDS_TDM_VERS = 2.0", f"COMMENT {_COMMENT}", f"CREATION_DATE = {created}", "ORIGINATOR = BURNTRACK"]
    for track in tracks:
        lines += ["", "META_START", f"TRACK_ID = {track.track_id}", "TIME_SYSTEM = UTC"]
        lines += [
            f"PARTICIPANT_1 = {track.sensor_id}",
            f"PARTICIPANT_2 = {track.label or 'UNKNOWN'}",
            "MODE = SEQUENTIAL",
        ]
        lines += ["PATH = 2,1", "ANGLE_TYPE = RADEC", "REFERENCE_FRAME = ICRF", "META_STOP", "DATA_START"]
        for epoch, ra, dec in zip(track.epochs.tolist(), *np.degrees([track.ra_rad, track.dec_rad]), strict=True):
            time = to_iso(epoch)[:-1]
            lines += [f"ANGLE_1 = {time} {ra:.7f}", f"ANGLE_2 = {time} {dec:.7f}"]
        lines.append("DATA_STOP")
    return "\n".join(lines) + "\n"
