"""A satellite that breaks up, in a way that the tracker does not assume.

The tracker takes pieces to leave in one instant, in all directions, with log-normal speeds and a steady B. Here a vent
throws them to one side over some minutes, the light ones fastest. They tumble, and the parent takes up their momentum.
"""

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.evaluation.simulation.flight import Flight
from burntrack.evaluation.simulation.recipe import Breakup, Satellite
from burntrack.evaluation.simulation.truth import TrueBurn
from burntrack.evaluation.simulation.weather import Weather

# The scatter of the pieces' directions about the vent's, per axis: most leave within 60 degrees of it.
_FAN = 0.7
# A tumbling piece's B steps this often, by this share.
_TUMBLE_DAYS, _TUMBLE_SHARE = 0.5, 0.02
# The parent loses its attitude, and its B changes by a factor in this span.
_PARENT_SRP_FACTORS = (0.6, 1.5)


def break_up(
    parent: Satellite, event: Breakup, flight: Flight, start: float, generator: np.random.Generator, weather: Weather
) -> list[tuple[Satellite, Flight]]:
    """Fly the parent to its breakup and through it. Returns the pieces, each at the start of its own flight."""
    flight.coast_to(start + event.day * DAY_S)
    began, vent = flight.epoch, generator.normal(size=3)
    lightness = generator.random(event.pieces)
    srps_m2_kg = _log_uniform(event.srp_m2_kg, lightness)
    speeds_mps = _log_uniform(event.speed_mps, (lightness + generator.random(event.pieces)) / 2.0)
    directions = vent / np.linalg.norm(vent) + _FAN * generator.normal(size=(event.pieces, 3))
    dvs_mps = speeds_mps[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)

    pieces = []
    for index, delay_s in enumerate(np.sort(generator.uniform(0.0, event.duration_s, event.pieces)).tolist()):
        flight.coast_to(began + delay_s)
        piece = Satellite(
            f"{parent.id}-PIECE-{index + 1}",
            parent.longitude_deg,
            srp_m2_kg=float(srps_m2_kg[index]),
            srp_step_days=_TUMBLE_DAYS,
            srp_step_share=_TUMBLE_SHARE,
            first_orbit="none",
            labelled=False,
            first_seen_day=(flight.epoch - start) / DAY_S,
        )
        state = apply_impulse(flight.state, dvs_mps[index])
        pieces.append((piece, Flight(piece, flight.epoch, state, generator.spawn(1)[0], weather)))

    # The pieces are of one size, so their masses go as 1 / B.
    recoil_mps = -event.mass_share * np.average(dvs_mps, axis=0, weights=1.0 / srps_m2_kg)
    flight.trajectory.states[-1] = apply_impulse(flight.state, recoil_mps)
    flight.trajectory.srp_m2_kg[-1] *= generator.uniform(*_PARENT_SRP_FACTORS)
    number = flight.burns[-1].maneuver + 1 if flight.burns else 1
    flight.burns.append(TrueBurn(parent.id, number, "other", flight.epoch, 0.0, recoil_mps))
    return pieces


def _log_uniform(span: tuple[float, float], quantiles: Floats) -> Floats:
    return np.exp(np.interp(quantiles, [0.0, 1.0], np.log(span)))
