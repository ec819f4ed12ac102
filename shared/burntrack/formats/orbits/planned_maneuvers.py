"""Planned maneuvers, from JSON records and from the maneuver blocks of an OPM."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.frames import rtn_axes
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate, unservable_reason
from burntrack.astro.time import to_iso
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found
from burntrack.formats.parsing.ccsds import Entry
from burntrack.formats.parsing.ccsds_keywords import Keywords
from burntrack.formats.parsing.limits import MOST_ORBITS, check_count
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.times import parse_scale, parse_time_tag
from burntrack.formats.parsing.values import at, check_range, parse_name, parse_number, parse_object_id, shown
from burntrack.formats.parsing.vocabulary import PLAN
from burntrack.inputs import FirstOrbit, PlannedBurn, PlannedManeuver
from burntrack.maneuvers.plans.execution import planned_kind

MANEUVER_KEYWORDS = frozenset(
    f"MAN_{name}" for name in ("EPOCH_IGNITION", "DURATION", "DELTA_MASS", "REF_FRAME", "DV_1", "DV_2", "DV_3")
)
RTN_FRAMES = ("RTN", "RSW", "RIC", "QSW", "UVW", "RSW_INERTIAL")
LARGEST_BURN_MPS, LONGEST_BURN_S, MOST_PLANNED_BURNS = 2000.0, DAY_S, 100

_LEAST_BURN_MPS = 1e-6
_MOST_BLOCKS, _FURTHEST_BLOCK_DAYS = 1000, 366
# An OPM's burns of one kind are one maneuver if they begin within this span: a pair, or three spread over a day.
_MANEUVER_SPAN_S = 30 * 3600.0

ToGcrf = Callable[[str, float, Floats], Floats]
"""From a frame's name, an epoch and the object's state then, the (3, 3) rotation from that frame's axes to GCRF."""


def read_plans(records: Iterable[Record], found: Found) -> None:
    columns = Columns(PLAN)
    for count, record in enumerate(records, 1):
        check_count(count, MOST_ORBITS, "planned maneuvers")
        with at(record.where):
            found.plans.append(_plan(columns.read(record), columns))
    found.notes += columns.notes()


def plans_of_opm(entries: Sequence[Entry], orbit: FirstOrbit, time_system: str, to_gcrf: ToGcrf, found: Found) -> None:
    """The blocks from the message's epoch on are the object's whole plan from then. Earlier ones are history."""
    blocks = _blocks([entry for entry in entries if entry.keyword in MANEUVER_KEYWORDS])
    scale = parse_scale(time_system, "TIME_SYSTEM")
    timed = [(keys.parsed("MAN_EPOCH_IGNITION", lambda text, _: parse_time_tag(text, scale)), keys) for keys in blocks]
    if past := [keys for ignition, keys in timed if ignition < orbit.epoch]:
        found.notes.append(
            f"{past[0].where}: maneuvers before its epoch are not used; burntrack finds them from tracks"
        )
    coming = sorted((each for each in timed if each[0] >= orbit.epoch), key=lambda each: each[0])
    groups: list[list[PlannedBurn]] = []
    for burn in _burns_of_blocks(coming, orbit, to_gcrf):
        recent = (group for group in groups if burn.epoch - group[0].epoch < _MANEUVER_SPAN_S)
        if (alike := next((each for each in recent if planned_kind(each) == planned_kind([burn])), None)) is None:
            groups.append([burn])
        else:
            alike.append(burn)
    plans = [PlannedManeuver(orbit.object_id, _made_up_id(group), _in_order(group)) for group in groups]
    found.plans += [replace(plan, replaces_from=orbit.epoch) for plan in plans[:1]] + plans[1:]


def _plan(fields: Fields, columns: Columns) -> PlannedManeuver:
    object_id, given_id = parse_object_id(fields.text("object"), "object_id"), fields.optional_text("id")
    if (cancelled := fields.flag_text("cancelled")) not in ("", "true", "false"):
        raise InputError(f"cancelled is {shown(cancelled)}; write true or false")
    if cancelled == "true" or fields.optional_text("status") == "cancelled":
        return PlannedManeuver(object_id, parse_name(fields.text("id"), "id"), ())
    if (listed := fields.value("burns")) is None:
        burns = [_burn(fields, fields)]
    elif not (isinstance(listed, list) and listed and all(isinstance(each, dict) for each in listed)):
        raise InputError("burns: write a list of one burn or more, each with epoch and dv_rtn_mps")
    else:
        burns = []
        for index, cells in enumerate(listed):
            with at(f"burns[{index}]"):
                burns.append(_burn(columns.read(Record("", cells)), fields))
    ordered = _in_order(burns)
    return PlannedManeuver(object_id, parse_name(given_id, "id") if given_id else _made_up_id(ordered), ordered)


def _burn(fields: Fields, plan: Fields) -> PlannedBurn:
    time_system = fields.optional_text("time_system") or plan.optional_text("time_system") or "UTC"
    duration_s = fields.optional_number("duration_s", 0.0, LONGEST_BURN_S) or 0.0
    named = "ignition" if fields.optional_text("ignition") and not fields.optional_text("epoch") else "epoch"
    epoch = parse_time_tag(fields.text(named), parse_scale(time_system, "time_system"))
    parts = fields.value("dv_rtn_mps")
    if not (isinstance(parts, list) and len(parts) == 3 and all(isinstance(each, str) for each in parts)):
        raise InputError("dv_rtn_mps: write three numbers, the radial, transverse and normal delta-v in m/s")
    radial, transverse, normal = (parse_number(each, "dv_rtn_mps") for each in parts)
    check_range(math.hypot(radial, transverse, normal), "the size of dv_rtn_mps", _LEAST_BURN_MPS, LARGEST_BURN_MPS)
    return PlannedBurn(epoch + duration_s / 2.0 * (named == "ignition"), (radial, transverse, normal), duration_s)


def _in_order(burns: Sequence[PlannedBurn]) -> tuple[PlannedBurn, ...]:
    check_count(len(burns), MOST_PLANNED_BURNS, "burns in one maneuver")
    return tuple(sorted(burns, key=lambda burn: burn.epoch - burn.duration_s / 2.0))


def _made_up_id(burns: Sequence[PlannedBurn]) -> str:
    """Such as NS-20260311T210208Z, so that the same plan given again is known."""
    return f"{planned_kind(burns)}-{re.sub('[-:]', '', to_iso(burns[0].epoch, 0))}"


def _blocks(entries: Sequence[Entry]) -> list[Keywords]:
    """A keyword that comes again begins the next block."""
    blocks: list[dict[str, Entry]] = []
    for entry in entries:
        if not blocks or entry.keyword in blocks[-1]:
            blocks.append({})
            check_count(len(blocks), _MOST_BLOCKS, "maneuver blocks")
        blocks[-1][entry.keyword] = entry
    return [Keywords(next(iter(each.values())).where, each.values(), MANEUVER_KEYWORDS) for each in blocks]


def _burns_of_blocks(blocks: Sequence[tuple[float, Keywords]], orbit: FirstOrbit, to_gcrf: ToGcrf) -> list[PlannedBurn]:
    """A delta-v on other axes than RTN is turned at its burn's middle, on the orbit that the earlier burns leave."""
    frames = [keys.text("MAN_REF_FRAME").upper() for _, keys in blocks]
    needs_orbit = any(frame not in (*RTN_FRAMES, "RSW_ROTATING") for frame in frames)
    burns, state, now, largest_kms = [], orbit.state, orbit.epoch, LARGEST_BURN_MPS / 1e3
    for (ignition, keys), frame in zip(blocks, frames, strict=True):
        duration_s = keys.optional_number("MAN_DURATION", "s", 0.0, LONGEST_BURN_S) or 0.0
        dv_mps = 1e3 * np.array([keys.number(f"MAN_DV_{axis}", "km/s", -largest_kms, largest_kms) for axis in "123"])
        epoch = ignition + duration_s / 2.0
        if needs_orbit:
            with at(keys.place("MAN_REF_FRAME")):
                if epoch - orbit.epoch > _FURTHEST_BLOCK_DAYS * DAY_S or unservable_reason(state):
                    raise InputError("the orbit cannot be followed to this burn; give every delta-v in RTN")
                state, now = (
                    propagate(state[None], np.array([orbit.srp_m2_kg or 0.0]), now, np.array([epoch]))[0, 0],
                    epoch,
                )
                dv_mps = rtn_axes(state) @ to_gcrf(frame, epoch, state) @ dv_mps
                state = apply_impulse(state, dv_mps)
        radial, transverse, normal = dv_mps.tolist()
        if math.hypot(radial, transverse, normal) >= _LEAST_BURN_MPS:
            burns.append(PlannedBurn(epoch, (radial, transverse, normal), duration_s))
    return burns
