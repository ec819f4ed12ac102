"""Simulated scenarios with their truth.

scenario = simulate_preset("cluster", seed=1, days=20, objects=3)
scenario.inputs, scenario.truth
write_scenario(scenario, folder)
"""

from burntrack.evaluation.simulation.demo import demo_fleet
from burntrack.evaluation.simulation.folder import write_scenario
from burntrack.evaluation.simulation.options import load_recipe
from burntrack.evaluation.simulation.simulator import simulate
from burntrack.evaluation.simulation.truth import Scenario

__all__ = ["Scenario", "demo_fleet", "load_recipe", "simulate", "simulate_preset", "write_scenario"]


def simulate_preset(
    name: str, seed: int = 1, *, days: float | None = None, objects: int | None = None, tracks: int | None = None
) -> Scenario:
    return simulate(load_recipe(name, seed, days=days, objects=objects, tracks=tracks), seed)
