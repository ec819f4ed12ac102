import numpy as np
import pytest
from msgspec.structs import replace

from burntrack.evaluation.simulation import load_recipe, simulate


def test_an_inspector_arrives_stays_and_leaves():
    recipe = load_recipe("inspector", 1, days=28)
    host, inspector = simulate(recipe, 1).truth.trajectories.values()
    epochs = host.starts[0] + 7200.0 * np.arange(28 * 12)
    nearest_km = np.linalg.norm((host.states_at(epochs) - inspector.states_at(epochs))[:, :3], axis=1).reshape(28, 12)
    assert nearest_km[:4].min() > 500.0
    assert nearest_km[9:23].max() < 80.0
    assert nearest_km[-1].min() > 500.0
    with pytest.raises(ValueError, match="'HOST-1', which must be listed before it"):
        replace(recipe, satellites=recipe.satellites[::-1])
