"""The paper's case: offline against an earlier commit and heyoka's propagation alone, and served against offline."""

import io
import os
import subprocess
import tarfile
from statistics import median

from benchmarks import heyoka_cloud
from benchmarks.clouds import cloud
from benchmarks.commands import cost_of
from benchmarks.figures import show
from burntrack.astro.constants import DAY_S
from burntrack.evaluation.simulation import simulate_preset, write_scenario
from tests.support.system import ROOT, Up

ROUNDS = 7
"""The sides take turns, since a shared machine changes its pace within minutes. Medians are shown."""


def measure(scratch, options):
    scenario, folder = simulate_preset("paper"), scratch / "paper"
    write_scenario(scenario, folder)
    run, earlier = (
        ("run", folder, "--out", scratch / "offline.json"),
        _import_path(options.against, scratch / "earlier"),
    )
    cost_of(*run, PYTHONPATH=earlier)  # Compiles its kernels.
    yardstick, particles, heyoka_s, earlier_s, runs = heyoka_cloud.fastest(), cloud(1000), [], [], []
    for _ in range(ROUNDS):
        heyoka_s.append(yardstick.seconds(particles, scenario.recipe.days * DAY_S))
        earlier_s.append(cost_of(*run, PYTHONPATH=earlier).seconds)
        runs.append(cost_of(*run))
    offline = sorted(runs)[ROUNDS // 2]
    show(f"heyoka, 1,000 particles for {scenario.recipe.days:.0f} days", median(heyoka_s), "s")
    show(f"burntrack run at {options.against}", median(earlier_s), "s")
    show(f"burntrack run, {len(scenario.inputs.tracks)} tracks", offline.seconds, "s")
    for name, others_s, limit in (("heyoka", heyoka_s, 0.5), (options.against, earlier_s, 1.0)):
        ratios = [each.seconds / other_s for each, other_s in zip(runs, others_s, strict=True)]
        label = f"  against {name}; by round {min(ratios):.2f} to {max(ratios):.2f}"
        show(label, median(ratios), "times", at_most=limit)
    show("  its peak memory", offline.peak_mb, "MB", at_most=500)

    with Up(scratch, workers=2) as system:
        system.await_ready()
        served = cost_of("submit", folder, "--out", scratch / "served.json", **system.client_variables)
    show("burntrack submit --out, two workers", served.seconds, "s")
    show("  against run", served.seconds / offline.seconds, "times", at_most=2)


def _import_path(commit, folder):
    """Unpacks a commit's source. It runs on the libraries that are installed now."""
    archive = subprocess.check_output(["git", "archive", commit, "shared", "services"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as source:
        source.extractall(folder, filter="data")
    return os.pathsep.join(map(str, [folder / "shared", *(folder / "services").iterdir()]))
