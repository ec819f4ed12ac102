"""The last few tracks as one linear model, so that thousands of supposed burns can be weighed against all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import SIZE
from burntrack.beliefs.belief import Belief
from burntrack.estimation.mixture import GaussianMixture, matrix_root


@dataclass(frozen=True, eq=False)
class Jump:
    """A Gaussian change of orbit, as it stands at the track with this number."""

    number: int
    change: GaussianMixture


@dataclass(frozen=True, eq=False)
class Window:
    """All attributables stacked, in units of their noise, linearised about the filter's own estimates."""

    first: int
    rows: tuple[slice, ...]
    residuals: Floats
    """From ballistic flight since the track before the first."""
    spread: Floats
    """A root of the covariance that the starting orbit and the process noise give the misses."""
    responses: Floats
    """For each track, what a change of orbit at it does to the misses."""

    def response(self, number: int) -> Floats:
        return np.asarray(self.responses[number - self.first])

    def given(self, jumps: Sequence[Jump]) -> tuple[Floats, Floats]:
        """The misses that these jumps leave, and the matrix that whitens them."""
        residuals = self.residuals - sum(self.response(jump.number) @ jump.change.mean for jump in jumps)
        loose = [self.response(jump.number) @ matrix_root(jump.change.covariance + _TINY) for jump in jumps]
        # Through QR, since the covariance itself may span more digits than a float has.
        triangle = np.asarray(np.linalg.qr(np.hstack([np.eye(len(residuals)), self.spread, *loose]).T, mode="r"))
        return residuals, np.linalg.inv(triangle.T)


_TINY = 1e-24 * np.eye(SIZE)


def window_since(belief: Belief, first: int) -> Window:
    legs = [belief.leg(number) for number in range(first, belief.tracks + 1)]
    ends = np.cumsum([leg.attributable.size for leg in legs]).tolist()
    rows = tuple(slice(end - leg.attributable.size, end) for leg, end in zip(legs, ends, strict=True))
    residuals, responses = np.empty(ends[-1]), np.zeros((len(legs), ends[-1], SIZE))
    carried, offset = np.zeros((0, SIZE, SIZE)), np.zeros(SIZE)
    for leg, own in zip(legs, rows, strict=True):
        carried = np.concatenate([leg.time_update.transition @ carried, np.eye(SIZE)[None]])
        offset = leg.time_update.transition @ offset + elements.difference(leg.time_update.prior_mean, leg.orbit.mean)
        residual, jacobian = (leg.attributable.whitening @ part for part in leg.attributable.linearised(leg.orbit.mean))
        residuals[own], responses[: len(carried), own] = residual - jacobian @ offset, jacobian @ carried
    noises = np.array(
        [
            legs[0].time_update.carry(belief.orbit_after(first - 1)[1].covariance),
            *(leg.time_update.noise for leg in legs[1:]),
        ]
    )
    return Window(first, rows, residuals, np.hstack(list(responses @ matrix_root(noises + _TINY))), responses)
