"""Propagation in the seven elements: of single orbits, with transition matrices, and of many at the price of a few.

In equinoctial elements the flow is nearly linear, so 36 integrated orbits (the stencil) fix a quadratic map for any
number of particles near them. Four more raise it to degree six along the track, where particles spread over the
twice-per-orbit ripple of J2 and the Moon. The outermost particles are integrated in the same batch to check the map;
where it fails, the particles are split in two and each half gets a map of its own.

`drag_m2_kg` is the ballistic coefficient throughout, as in `propagation.propagate`.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP, from_states, semi_major_axis_km, to_states
from burntrack.astro.integrator import BATCH
from burntrack.astro.propagation import propagate
from burntrack.compiling import compiled

# Half of the 5 m that the propagator promises: the checked particles need not be the very worst.
DEFAULT_TOLERANCE_KM = 0.0025

# The least step of a finite difference: 40 m at GEO, and 5 % of a typical B.
_LEAST_STEPS = np.array([1e-6] * 6 + [1e-3])
_DRAG_STEP_M2_KG = 1e-3
_NUDGES = np.vstack([np.zeros(SIZE), np.diag(_LEAST_STEPS)])
# In sigmas of the particles. A wide stencil shares the cubic error between the middle and the edge.
_STENCIL_REACH = 2.0
_FIRST, _SECOND = np.triu_indices(SIZE, 1)
_STENCIL = np.vstack([np.zeros(SIZE), np.eye(SIZE), -np.eye(SIZE), np.eye(SIZE)[_FIRST] + np.eye(SIZE)[_SECOND]])
_ALONG_TRACK_NODES = 4
_CHECKS = BATCH - len(_STENCIL) - _ALONG_TRACK_NODES


def propagate_elements(
    particles: Floats, start: float, epochs: Floats, drag_m2_kg: Floats | float | None = None
) -> Floats:
    """Integrates each orbit (n, 7) from `start` through the epochs: (epochs, n, 7). Longitudes count whole turns."""
    states = propagate(to_states(particles), particles[:, SRP], start, epochs, drag_m2_kg=drag_m2_kg)
    moved = from_states(states.reshape(-1, 6)).reshape(len(epochs), len(particles), SIZE)
    _count_turns(moved, np.ascontiguousarray(particles), (epochs - start) / DAY_S)
    return moved


def propagate_linearised(
    centre: Floats, start: float, epochs: Floats, drag_m2_kg: float | None = None
) -> tuple[Floats, Floats]:
    """One orbit's elements (epochs, 7) and its transition matrices (epochs, 7, 7), by forward differences."""
    moved = propagate_elements(centre + _NUDGES, start, epochs, drag_m2_kg)
    return moved[:, 0], np.swapaxes(moved[:, 1:] - moved[:, :1], 1, 2) / _LEAST_STEPS


def propagate_with_drag(
    centre: Floats, start: float, epochs: Floats, drag_m2_kg: float
) -> tuple[Floats, Floats, Floats]:
    """As `propagate_linearised`, and also d(elements)/d(ballistic coefficient): (epochs, 7)."""
    drags = np.append(np.full(len(_NUDGES), drag_m2_kg), drag_m2_kg + _DRAG_STEP_M2_KG)
    moved = propagate_elements(np.vstack([centre + _NUDGES, centre]), start, epochs, drags)
    changes = moved[:, 1:] - moved[:, :1]
    return moved[:, 0], np.swapaxes(changes[:, :SIZE], 1, 2) / _LEAST_STEPS, changes[:, SIZE] / _DRAG_STEP_M2_KG


def propagate_cloud(
    particles: Floats,
    start: float,
    end: float,
    tolerance_km: float = DEFAULT_TOLERANCE_KM,
    drag_m2_kg: float | None = None,
) -> Floats:
    """Nearby orbits (n, 7) from `start` to `end`, through a polynomial map that is checked to `tolerance_km`."""
    if len(particles) <= 2 * BATCH:
        return np.asarray(propagate_elements(particles, start, np.array([end]), drag_m2_kg)[0])
    centre = particles.mean(axis=0)
    offsets = particles - centre
    towards_lead = np.zeros(SIZE)
    towards_lead[[MOTION, LONGITUDE]] = (end - start) / DAY_S, 1.0
    along_track = offsets @ towards_lead
    axes = _stencil_axes(offsets, towards_lead)
    scaled = offsets @ np.linalg.inv(axes).T
    reach = max(1.5, 0.95 * float(np.abs(scaled[:, 0]).max()))
    nodes = np.outer([-reach, -0.5, 0.5, reach], np.eye(SIZE)[0])
    outermost = np.argpartition(np.einsum("ij,ij->i", scaled, scaled), 2 - _CHECKS)[2 - _CHECKS :]
    checked = np.append(outermost, [along_track.argmin(), along_track.argmax()])
    batch = np.vstack([centre + np.vstack([_STENCIL, nodes]) @ axes.T, particles[checked]])
    at_stencil, at_nodes, at_checks = np.split(
        propagate_elements(batch, start, np.array([end]), drag_m2_kg)[0], [len(_STENCIL), -_CHECKS]
    )
    ripple = np.linalg.solve(_ripple_terms(nodes), at_nodes - _quadratic_map(at_stencil, nodes))
    mapped = _quadratic_map(at_stencil, scaled) + _ripple_terms(scaled) @ ripple
    mapped[:, SRP] = particles[:, SRP]
    # An error in the eccentricity or the inclination vector displaces an orbit twice as far as one in longitude.
    errors = np.linalg.norm((mapped[checked] - at_checks)[:, 1:SRP] * [2, 2, 2, 2, 1], axis=1)
    if errors.max() * semi_major_axis_km(centre) <= tolerance_km:
        return mapped
    in_plane = np.column_stack([along_track, 2.0 * offsets[:, 1:LONGITUDE]])
    widest = in_plane[:, np.ptp(in_plane, axis=0).argmax()]
    # Cutting the span, not the count, parts a tight core from a thin halo in a few cuts.
    lower = widest <= (widest.min() + widest.max()) / 2.0
    if lower.all() or not lower.any():
        return np.asarray(propagate_elements(particles, start, np.array([end]), drag_m2_kg)[0])
    for half in (lower, ~lower):
        mapped[half] = propagate_cloud(particles[half], start, end, tolerance_km, drag_m2_kg)
    return mapped


def _stencil_axes(offsets: Floats, towards_lead: Floats) -> Floats:
    """Axes (7, 7), as columns, that span the particles' spread. Only the first moves one along the track."""
    root = np.linalg.cholesky(_STENCIL_REACH**2 * offsets.T @ offsets / len(offsets) + np.diag(_LEAST_STEPS**2))
    return np.asarray(root @ np.linalg.qr((towards_lead @ root)[:, None], mode="complete")[0])


def _ripple_terms(scaled: Floats) -> Floats:
    """The monomials of degree three to six along the first axis, made to vanish on the quadratic's stencil."""
    lead = scaled[:, 0]
    return np.asarray((lead * (lead * lead - 1.0))[:, None] * np.vander(lead, _ALONG_TRACK_NODES))


def _quadratic_map(moved: Floats, scaled: Floats) -> Floats:
    """The quadratic through the propagated stencil `moved`, at points (n, 7) in units of the stencil axes."""
    changes = moved[1:] - moved[0]
    ahead, behind, diagonal = changes[:SIZE], changes[SIZE : 2 * SIZE], changes[2 * SIZE :]
    cross = diagonal - ahead[_FIRST] - ahead[_SECOND]
    columns = np.ascontiguousarray(scaled.T)
    terms = np.vstack([columns, columns**2, columns[_FIRST] * columns[_SECOND]])
    return np.asarray(moved[0] + terms.T @ np.vstack([(ahead - behind) / 2.0, (ahead + behind) / 2.0, cross]))


@compiled
def _count_turns(moved: Floats, particles: Floats, days: Floats) -> None:
    """Adds to each propagated longitude the whole turns that were flown, and copies B over, in place.

    The first particle fixes the turn for all, so that neighbours never end up 2 pi apart.
    """
    for epoch in range(len(days)):
        common = 0.0
        for row in range(len(particles)):
            lead = moved[epoch, row, LONGITUDE] - (particles[row, LONGITUDE] + particles[row, MOTION] * days[epoch])
            turns = math.tau * np.rint((lead - common) / math.tau)
            moved[epoch, row, LONGITUDE] -= turns
            moved[epoch, row, SRP] = particles[row, SRP]
            if row == 0:
                common = lead - turns
