"""A cloud for a week, against heyoka, in processor time on one core."""

import time

import numpy as np

from benchmarks import heyoka_cloud
from benchmarks.clouds import ALLOWED_ERROR_M, WEEK_S, cloud, farthest_m
from benchmarks.figures import show
from burntrack.astro import elements
from burntrack.astro.element_propagation import propagate_cloud, propagate_elements
from burntrack.astro.time import from_iso

TIMES_FASTER = {1_000: 10, 10_000: 40}
SEASONS = {"sunlit": "2024-01-10T00:00:00", "eclipse season": "2024-03-17T00:00:00"}
CHECKED = 440
REFERENCE_STEP_S = 120.0


def measure(_scratch, _options):
    yardstick = heyoka_cloud.fastest()
    for count, target in TIMES_FASTER.items():
        particles = cloud(count)
        theirs_s = min(yardstick.seconds(particles, WEEK_S) for _ in range(3))
        show(f"{count:,} particles, heyoka", theirs_s * 1e3, "ms")
        for season, day in SEASONS.items():
            ours_s = min(_seconds(particles, from_iso(day)) for _ in range(9))
            show(
                f"{count:,} particles, {season}: {ours_s * 1e3:.1f} ms, faster",
                theirs_s / ours_s,
                "times",
                at_least=target,
            )
            show("  its largest error", _error_m(particles, from_iso(day)), "m", at_most=ALLOWED_ERROR_M)


def _seconds(particles, start):
    started = time.process_time()
    propagate_cloud(particles, start, start + WEEK_S)
    return time.process_time() - started


def _error_m(particles, start):
    """Of the outermost particles, where a map is worst, against integrating each in steps of two minutes."""
    offsets = particles - particles.mean(axis=0)
    distances = np.einsum("ij,ji->i", offsets, np.linalg.solve(np.cov(offsets.T), offsets.T))
    outermost = np.argsort(distances)[-CHECKED:]
    stops = np.linspace(start, start + WEEK_S, round(WEEK_S / REFERENCE_STEP_S) + 1)[1:]
    reference = propagate_elements(particles[outermost], start, stops)[-1]
    mapped = propagate_cloud(particles, start, start + WEEK_S)[outermost]
    return farthest_m(elements.to_states(mapped), elements.to_states(reference))
