"""The paper's case: offline against heyoka's propagation alone, and served against offline."""

from statistics import median

from benchmarks import heyoka_cloud
from benchmarks.clouds import cloud
from benchmarks.commands import cost_of
from benchmarks.figures import show
from burntrack.astro.constants import DAY_S
from burntrack.evaluation.simulation import simulate_preset, write_scenario
from tests.support.system import Up

ROUNDS = 7
"""The two sides take turns, since a shared machine changes its pace within minutes. Medians are shown."""


def measure(scratch, _options):
    scenario, folder = simulate_preset("paper"), scratch / "paper"
    write_scenario(scenario, folder)
    yardstick, particles, heyoka_s, runs = heyoka_cloud.fastest(), cloud(1000), [], []
    for _ in range(ROUNDS):
        heyoka_s.append(yardstick.seconds(particles, scenario.recipe.days * DAY_S))
        runs.append(cost_of("run", folder, "--out", scratch / "offline.json"))
    offline, ratios = sorted(runs)[ROUNDS // 2], [run.seconds / s for run, s in zip(runs, heyoka_s, strict=True)]
    show(f"heyoka, 1,000 particles for {scenario.recipe.days:.0f} days", median(heyoka_s), "s")
    show(f"burntrack run, {len(scenario.inputs.tracks)} tracks", offline.seconds, "s")
    show(f"  against heyoka; by round {min(ratios):.2f} to {max(ratios):.2f}", median(ratios), "times", at_most=0.5)
    show("  its peak memory", offline.peak_mb, "MB", at_most=500)

    with Up(scratch, workers=2) as system:
        system.await_ready()
        served = cost_of("submit", folder, "--out", scratch / "served.json", **system.client_variables)
    show("burntrack submit --out, two workers", served.seconds, "s")
    show("  against run", served.seconds / offline.seconds, "times", at_most=2)
