"""The small fleet that the demo shows."""

import dataclasses
import json
import math
from pathlib import Path

from msgspec.structs import replace

from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S
from burntrack.astro.time import from_calendar, to_calendar, to_iso
from burntrack.evaluation.simulation.belt import colocated
from burntrack.evaluation.simulation.folder import write_scenario
from burntrack.evaluation.simulation.presets import TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import (
    Fault,
    Inspection,
    Keeping,
    Recipe,
    Relocation,
    Satellite,
    Survey,
    Tumbling,
)
from burntrack.evaluation.simulation.simulator import generator_for, simulate
from burntrack.evaluation.simulation.truth import Truth

_DAYS = 45
_KEEPER, _CYCLE_DAYS = "SIM-KEEPER", 14.0
_SEED = 1
_TRACKS_A_NIGHT = 0.45


def demo_fleet(folder: Path, end_epoch: float) -> None:
    """Write six weeks of a simulated fleet, up to `end_epoch`, as a scenario folder."""
    scenario = simulate(demo_recipe(end_epoch), _SEED)
    write_scenario(scenario, folder)
    (folder / "planned-maneuvers.json").write_text(_keeper_plans(scenario.truth), encoding="utf-8")


def _keeper_plans(truth: Truth) -> str:
    """What its operator would have sent: the north-south burns in round figures, and the one to come."""
    burns = [each for each in truth.burns if (each.object_id, each.kind) == (_KEEPER, "NS")]
    burns.append(dataclasses.replace(burns[-1], epoch=burns[-1].epoch + _CYCLE_DAYS * math.tau / EARTH_RATE_RAD_S))
    plans = [
        {
            "object_id": _KEEPER,
            "id": f"NSSK-{number}",
            "epoch": to_iso(round(burn.epoch, -2), 0),
            "dv_rtn_mps": [0.0, 0.0, round(float(burn.dv_rtn_mps[2]), 1)],
        }
        for number, burn in enumerate(burns, 1)
    ]
    return json.dumps({"planned_maneuvers": plans}, indent=1) + "\n"


def demo_recipe(end_epoch: float) -> Recipe:
    start = to_calendar(end_epoch - _DAYS * DAY_S)[0]
    days = (end_epoch - from_calendar(start, 0.0)) / DAY_S
    # A burn comes within a day of falling due, so a whole night always follows the keeper's last one.
    due = (days - 2.2) % _CYCLE_DAYS
    keeping = Keeping(cycle_days=_CYCLE_DAYS, first_north_south_day=due, first_east_west_day=due + 3.0)
    keeper = Satellite(_KEEPER, -4.8, "Simulated station-keeper", keeping=keeping)
    move = Relocation(day=16.0, move_deg=-12.0, drift_deg_day=0.8)
    mover = Satellite("SIM-MOVER", 13.0, "Simulated mover", keeping=Keeping(relocation=move))
    electric = Satellite(
        "SIM-ELECTRIC", -15.0, "Simulated low-thrust satellite", keeping=Keeping(north_south="electric")
    )
    newcomer = Satellite("SIM-NEWCOMER", -21.0, drift_deg_day=0.15, inclination_deg=3.5, node_deg=70.0)
    newcomer = replace(newcomer, first_orbit="none", labelled=False, first_seen_day=days - 12.0)
    inspection = Inspection(_KEEPER, drift_deg_day=0.3)
    # It arrives a few days after the last track.
    setting_out_deg = keeper.longitude_deg - inspection.drift_deg_day * (days + 3.0)
    inspector = Satellite("SIM-INSPECTOR", setting_out_deg, "Simulated inspector")
    inspector = replace(inspector, drift_deg_day=inspection.drift_deg_day, keeping=Keeping(inspection=inspection))
    sheet = Satellite("SIM-SHEET", 2.0, "Simulated light debris", inclination_deg=8.0, eccentricity=0.02)
    sheet = replace(sheet, srp_m2_kg=1.2, tumbling=Tumbling(mirror_share=0.1))
    cluster = [
        replace(
            member,
            name=f"Simulated cluster member {member.id[-1]}",
            keeping=Keeping(first_north_south_day=4.0 + 4.0 * index, first_east_west_day=7.0 + 4.0 * index),
        )
        for index, member in enumerate(
            colocated([f"SIM-CLUSTER-{letter}" for letter in "ABC"], 19.2, generator_for(_SEED, "demo"))
        )
    ]
    clock_step = Fault(from_day=math.floor(days) - 8.5, clock_error_s=2.0)
    sensors = replace(ZIMMERWALD, id="SIM-ZIMMERWALD", faults=(clock_step,)), replace(TENERIFE, id="SIM-TENERIFE")
    survey = Survey(revisit_days=1.0 / _TRACKS_A_NIGHT, clear_share=1.0, sure_last_days=2.5)
    return Recipe(start, days, sensors, (keeper, *cluster, mover, electric, newcomer, inspector, sheet), survey=survey)
