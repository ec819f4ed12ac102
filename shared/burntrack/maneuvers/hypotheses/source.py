"""What every source of maneuver hypotheses is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.jobs import Job
from burntrack.estimation.mixture import GaussianMixture
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Birth:
    """The orbit after a supposed maneuver, with the track that suggested it already absorbed."""

    source: str
    mixture: GaussianMixture
    log_evidence: float
    """The track's log density under this source's prior."""
    converged: bool = True

    @property
    def note(self) -> str:
        """A caveat for whoever reads the hypothesis; empty where there is none."""
        return "" if self.converged else "its sampler had not converged"


@dataclass(frozen=True, eq=False)
class UnexplainedTrack:
    """A track that the ballistic orbit does not explain."""

    region: AdmissibleRegion
    history: tuple[PastManeuver, ...]
    seed: str


Source = Callable[[UnexplainedTrack, TrackingSettings], Sequence[Job[Birth | None]]]
"""Gives independent runs. Their births together are one hypothesis."""
