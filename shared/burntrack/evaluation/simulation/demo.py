"""The small fleet that the demo shows."""

from pathlib import Path

from msgspec.structs import replace

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_calendar, to_calendar
from burntrack.evaluation.simulation.belt import colocated
from burntrack.evaluation.simulation.folder import write_scenario
from burntrack.evaluation.simulation.presets import TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Relocation, Satellite, Survey
from burntrack.evaluation.simulation.simulator import generator_for, simulate

_DAYS = 60
_SEED = 1
_TRACKS_A_NIGHT = 0.45


def demo_fleet(folder: Path, end_epoch: float) -> None:
    """Write two months of a simulated fleet, up to `end_epoch`, as a scenario folder."""
    write_scenario(simulate(demo_recipe(end_epoch), _SEED), folder)


def demo_recipe(end_epoch: float) -> Recipe:
    start = to_calendar(end_epoch - _DAYS * DAY_S)[0]
    days = (end_epoch - from_calendar(start, 0.0)) / DAY_S
    # A burn comes within a day of falling due, so a whole night always follows the keeper's last one.
    due = (days - 2.2) % 14.0
    keeping = Keeping(first_north_south_day=due, first_east_west_day=due + 3.0)
    keeper = Satellite("SIM-KEEPER", -4.8, "Simulated station-keeper", keeping=keeping)
    move = Relocation(day=24.0, move_deg=-12.0, drift_deg_day=0.8)
    mover = Satellite("SIM-MOVER", 13.0, "Simulated mover", keeping=Keeping(relocation=move))
    electric = Satellite(
        "SIM-ELECTRIC", -15.0, "Simulated low-thrust satellite", keeping=Keeping(north_south="electric")
    )
    newcomer = Satellite("SIM-NEWCOMER", -21.0, drift_deg_day=0.15, inclination_deg=3.5, node_deg=70.0)
    newcomer = replace(newcomer, first_orbit="none", labelled=False, first_seen_day=days - 12.0)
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
    sensors = tuple(replace(sensor, id=f"SIM-{sensor.id}") for sensor in (ZIMMERWALD, TENERIFE))
    survey = Survey(revisit_days=1.0 / _TRACKS_A_NIGHT, clear_share=1.0, sure_last_days=2.5)
    return Recipe(start, days, sensors, (keeper, *cluster, mover, electric, newcomer), survey=survey)
