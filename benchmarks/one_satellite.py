"""The paper's case: offline against heyoka's propagation alone, and served against offline."""

from benchmarks import heyoka_cloud
from benchmarks.clouds import cloud
from benchmarks.commands import cost_of, median_cost_of
from benchmarks.figures import show
from burntrack.astro.constants import DAY_S
from burntrack.evaluation.simulation import simulate_preset, write_scenario
from tests.support.system import Up


def measure(scratch, _options):
    scenario, folder = simulate_preset("paper"), scratch / "paper"
    write_scenario(scenario, folder)
    heyoka_s = heyoka_cloud.fastest().seconds(cloud(1000), scenario.recipe.days * DAY_S)
    show(f"heyoka, 1,000 particles for {scenario.recipe.days:.0f} days", heyoka_s, "s")

    offline = median_cost_of("run", folder, "--out", scratch / "offline.json")
    show(f"burntrack run, {len(scenario.inputs.tracks)} tracks", offline.seconds, "s")
    show("  against heyoka", offline.seconds / heyoka_s, "times", at_most=0.5)
    show("  its peak memory", offline.peak_mb, "MB", at_most=500)

    with Up(scratch, workers=2) as system:
        system.await_ready()
        served = cost_of("submit", folder, "--out", scratch / "served.json", **system.client_variables)
    show("burntrack submit --out, two workers", served.seconds, "s")
    show("  against run", served.seconds / offline.seconds, "times", at_most=2)
