"""Save result.json, and say what is in it."""

import json
import math
from collections import Counter
from operator import itemgetter
from pathlib import Path
from typing import Any

from burntrack_cli.output_files import written_whole
from burntrack_cli.terminal import counted, print_table, printable, tell

Json = dict[str, Any]


def save_result(result: Json, path: Path) -> None:
    with written_whole(path) as draft:
        draft.write_text(json.dumps(result) + "\n", encoding="utf-8")
    tell(f"Wrote {path}")


def print_result(result: Json) -> None:
    statuses = Counter(track["status"] for track in result["tracks"])
    for note in result["notes"]:
        tell(f"note: {note['text']}")
    print_warnings(result["sensors"], statuses)
    objects, maneuvers = counted(len(result["objects"]), "object"), counted(len(result["maneuvers"]), "maneuver")
    print(f"{tracks_by_status(statuses)}, {objects}, {maneuvers}")
    print_breakups(result["breakups"])
    print_maneuvers(result["maneuvers"])
    print_plans(result.get("planned_maneuvers", []))
    for period in result["thrust_periods"]:
        span = f"from {_minute(period['start'])} to {_minute(period['end'])}"
        size = f"at least {period['delta_v_mps']:.2f} m/s {period.get('direction') or ''}".rstrip()
        print(printable(f"{period['object_id']}: low thrust {span}, {size}"))


def print_warnings(sensor_reports: list[Json], statuses: Counter[str]) -> None:
    warnings = [f"sensor {each['sensor_id']}: {warning}" for each in sensor_reports for warning in each["warnings"]]
    if not warnings and 2 * statuses["uncorrelated"] > statuses.total():
        warnings = ["most tracks fit no object: give first orbits, and check each sensor's site and clock"]
    for warning in warnings:
        tell(f"warning: {warning}")


def tracks_by_status(statuses: Counter[str]) -> str:
    parts = ", ".join(f"{count} {status}" for status, count in statuses.most_common() if count)
    return counted(statuses.total(), "track") + (f" ({parts})" if parts else "")


def print_breakups(breakups: list[Json]) -> None:
    for breakup in breakups:
        speeds = [math.hypot(*piece["dv_rtn_mps"]) for piece in breakup["pieces"]]
        when = f"{_minute(breakup['epoch'])} UTC (sigma {breakup['epoch_sigma_s']:.0f} s)"
        pieces = f"{counted(len(speeds), 'piece')} at {min(speeds):.1f} to {max(speeds):.1f} m/s"
        doubt = f"; the parent may be {breakup['rival_id']} instead" if breakup["rival_id"] else ""
        print(printable(f"{breakup['parent_id']}: breakup at {when}, {pieces}{doubt}"))


def print_maneuvers(maneuvers: list[Json]) -> None:
    if maneuvers:
        header = ("object", "epoch (UTC)", "kind", "delta-v (m/s)", "first track", "status", "burns")
        print_table(header, [_maneuver_row(maneuver) for maneuver in sorted(maneuvers, key=itemgetter("epoch"))])


def print_plans(plans: list[Json]) -> None:
    if standing := [plan for plan in plans if plan["burns"]]:
        header = ("object", "plan", "epoch (UTC)", "delta-v (m/s)", "outcome")
        print_table(header, [_plan_row(plan) for plan in standing])


def print_approaches(approaches: list[Json]) -> None:
    for each in approaches:
        distance = f"{each['distance_km']:.1f} km (sigma {each['distance_sigma_km']:.2f} km)"
        print(
            printable(f"{' and '.join(each['object_ids'])}: close approach at {_minute(each['time'])} UTC, {distance}")
        )


def _plan_row(plan: Json) -> tuple[str, ...]:
    outcome = plan["status"].replace("_", " ")
    if plan["status"] == "flown" and (flown := plan["flown"]):
        outcome += f" at {100.0 * flown['size_ratio']:.0f} %, {round(flown['delay_s'] / 60.0):+d} min"
    return plan["object_id"], plan["id"], _minute(plan["epoch"]), f"{plan['delta_v_mps']:.3f}", outcome


def _maneuver_row(maneuver: Json) -> tuple[str, ...]:
    """Without resolved burns, only what the tracks do settle: the window, and the least delta-v for the change."""
    if maneuver["resolved"]:
        epoch, delta_v = _minute(maneuver["epoch"]), f"{maneuver['delta_v_mps']:.3f}"
        burns = f"resolved, epoch {min(100.0 * maneuver['epoch_probability'], 99.0):.0f} % likely"
    else:
        least_mps = (maneuver["change"] or {}).get("least_delta_v_mps")
        epoch = " to ".join(map(_minute, maneuver["window"]))
        delta_v = "-" if least_mps is None else f">= {least_mps:.3f}"
        burns = "unresolved" if maneuver["burns"] else "not estimated"
    status = maneuver["status"] + {None: "", True: ", planned", False: ", unplanned"}[maneuver.get("planned")]
    return maneuver["object_id"], epoch, maneuver["kind"], delta_v, maneuver["first_track"], status, burns


def _minute(iso_time: str) -> str:
    return iso_time[: len("2000-01-01T00:00")].replace("T", " ")
