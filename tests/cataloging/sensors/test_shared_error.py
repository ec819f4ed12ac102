"""The error that a track's points share, where the tracks say little of it."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.cataloging.sensors.calibration import _applied, with_sensors
from burntrack.cataloging.sensors.network import SHARED_FRACTIONS, Network
from burntrack.inputs import Sensor
from burntrack.settings.sensors import CalibrationSettings

SETTINGS = CalibrationSettings()
NONE_SHOWN, HALF_SHOWN = -200.0 * SHARED_FRACTIONS, -200.0 * (SHARED_FRACTIONS - 0.5) ** 2
SMALL_LIKELIER = -4.0 * SHARED_FRACTIONS**2


def shared_arcsec(**log_likelihoods):
    sensors = [Sensor(name, 28.0, -16.0, 2000.0, 1.0) for name in log_likelihoods]
    network = with_sensors(Network(), sensors, 0.0, SETTINGS)
    for name, record in network.records.items():
        tally = replace(record.tally, weight=100.0, shared_log_likelihoods=np.array(log_likelihoods[name]))
        network = network.with_record(replace(record, tally=tally))
    records = _applied(network, network.biases(SETTINGS), SETTINGS).records
    return {name: record.used.sensor.track_sigma_arcsec for name, record in records.items()}


def test_what_the_tracks_show_holds_whatever_the_other_sensor_has():
    assert shared_arcsec(A=NONE_SHOWN, B=HALF_SHOWN) == {"A": None, "B": pytest.approx(0.5, abs=0.09)}


def test_an_error_that_the_tracks_cannot_rule_out_is_allowed_for_unless_the_others_have_none():
    assert 0.2 < shared_arcsec(A=SMALL_LIKELIER, B=HALF_SHOWN)["A"] < 0.45
    assert shared_arcsec(A=SMALL_LIKELIER, B=NONE_SHOWN)["A"] is None
