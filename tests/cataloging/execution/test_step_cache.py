"""Whatever a host forgets is made again to the bit."""

from burntrack.cataloging import offline
from burntrack.codec import encode
from burntrack.evaluation.simulation import simulate_preset
from burntrack.settings.cataloging import Settings


class AbridgingExecutor(offline.InMemoryExecutor):
    """Each day it keeps only the outline of every step, and counts those that are made whole again."""

    repeated = 0

    def keep(self, step, belief):
        self.repeated += step.key in self._steps
        super().keep(step, belief)

    def forget_all_but(self, keys):
        super().forget_all_but(keys)
        self._steps = {key: step.abridged() for key, step in self._steps.items()}


def test_disputes_in_one_slot_end_the_same_from_abridged_steps(monkeypatch):
    inputs = simulate_preset("cluster", days=6, objects=3).inputs
    whole, _ = offline.keep_catalog(inputs, Settings())
    monkeypatch.setattr(offline, "InMemoryExecutor", AbridgingExecutor)
    abridged, executor = offline.keep_catalog(inputs, Settings())
    assert executor.repeated
    assert all(each.hypotheses for each in whole.report.objects.values())
    assert encode(abridged) == encode(whole)
