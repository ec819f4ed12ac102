from dataclasses import dataclass

import numpy as np
import pytest

from burntrack import codec
from burntrack.arrays import Floats


@dataclass
class Now:
    prior_mean: Floats | None = None
    by_object: dict[str, tuple["Now", ...]] | None = None


def as_version_one(fields):
    return b"\x01" + codec.encode(fields)[1:]


def test_a_renamed_field_keeps_its_value_at_any_depth():
    stored = as_version_one({"arrival": np.array([18.0]), "by_object": {"arrival": [{"arrival": np.array([2.0])}]}})
    found = codec.decode(stored, Now)
    assert found.prior_mean.tolist() == [18.0]
    assert found.by_object["arrival"][0].prior_mean.tolist() == [2.0]


def test_an_old_field_without_a_place_is_refused_and_not_taken_for_a_default():
    with pytest.raises(ValueError, match="Now has the field 'clock_s'"):
        codec.decode(as_version_one({"clock_s": 18.0}), Now)


@pytest.mark.parametrize("version", [b"", b"\x00", bytes([codec.FORMAT_VERSION + 1])])
def test_an_unknown_version_is_refused(version):
    with pytest.raises(ValueError, match="needs a newer burntrack"):
        codec.decode(version and version + b"\x80", Now)


def test_a_compressed_value_comes_back_to_the_bit():
    covariances = np.random.default_rng(1).normal(size=(50, 7, 7))
    encoded = codec.encode(Now(covariances + covariances.swapaxes(1, 2)))
    stored = codec.compressed(encoded)
    assert len(stored) < 0.8 * len(encoded)
    assert codec.encode(codec.decode(stored, Now)) == encoded
