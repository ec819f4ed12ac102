"""`--help`, and the compilation before the first run."""

from benchmarks.commands import cost_of, median_cost_of
from benchmarks.figures import show
from burntrack.evaluation.simulation import simulate_preset, write_scenario

METHODS = ("full", "shf2", "shf", "mhe")


def measure(scratch, _options):
    show("burntrack --help", median_cost_of("--help", repeats=9).seconds, "s", at_most=0.5)
    cache = scratch / "kernels"
    first = cost_of("compile", NUMBA_CACHE_DIR=str(cache))
    show("compiling into an empty cache", first.seconds, "s", at_most=45)
    show("announcements of it", first.told.count("Compiling"), "", at_least=1)

    compiled = set(cache.rglob("*.nbc"))
    write_scenario(simulate_preset("cluster", days=12, objects=3), scratch / "cluster")
    write_scenario(simulate_preset("paper", days=40), scratch / "paper")
    runs = [("cluster", "full"), *(("paper", method) for method in METHODS)]
    later = [cost_of("run", scratch / name, "--method", method, NUMBA_CACHE_DIR=str(cache)) for name, method in runs]
    show("announcements in later runs, of every method", sum("Compiling" in run.told for run in later), "", at_most=0)
    show("kernels that those runs still compiled", len(set(cache.rglob("*.nbc")) - compiled), "", at_most=0)
