"""Small simulated skies, and the catalog that is kept of them."""

from dataclasses import replace
from datetime import date

import numpy as np

from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation.presets import TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import Recipe, Satellite, Survey
from burntrack.evaluation.simulation.simulator import simulate
from burntrack.inputs import Inputs
from burntrack.settings.cataloging import Settings
from tests.filters.flights import SENSOR

NIGHTLY = Survey(revisit_days=1.0, clear_share=1.0)


def sky(satellites, days, sensors=(ZIMMERWALD, TENERIFE), survey=NIGHTLY, seed=1):
    return simulate(Recipe(date(2023, 11, 5), days, tuple(sensors), tuple(satellites), survey=survey), seed)


def spread_out(count, **keys):
    """Satellites that never maneuver, far enough apart for no track to be in doubt."""
    return [
        Satellite(f"SAT-{index}", -20.0 + 40.0 * index / count, inclination_deg=1.5 * index, node_deg=40.0, **keys)
        for index in range(count)
    ]


def inputs_of(flight, label=None):
    return Inputs([SENSOR], [flight.first_orbit], [replace(track, label=label) for track in flight.tracks])


class Kept:
    """Verdicts are in the order of the input's tracks."""

    def __init__(self, inputs, **settings):
        self.report = keep_catalog(inputs, Settings(**settings))[0].report
        self.verdicts = [self.report.verdicts[track.key] for track in inputs.tracks]
        self.owners = [verdict.object_id for verdict in self.verdicts]
        self.objects = sorted(name for name, entry in self.report.objects.items() if not entry.withdrawn)
        self.maneuvers = [each for each in self.report.maneuvers.values() if each.status != "retracted"]

    def warnings(self, sensor_id):
        return " | ".join(self.report.sensors[sensor_id].warnings)

    def errors(self, true_states):
        """Of each online estimate: in km, and as a squared distance by its own covariance."""
        pairs = [
            (each.estimate, state) for each, state in zip(self.verdicts, true_states, strict=True) if each.estimate
        ]
        residuals = [(estimate.state - state, estimate.covariance) for estimate, state in pairs]
        return np.array(
            [
                (np.linalg.norm(residual[:3]), residual @ np.linalg.solve(spread, residual))
                for residual, spread in residuals
            ]
        ).T


def true_owners(scenario):
    return [track.object_id for track in scenario.truth.tracks]


def true_states(scenario):
    return [track.state for track in scenario.truth.tracks]
