"""How the services are set up. Each field is the environment variable BURNTRACK_ plus its name in capitals."""

from pathlib import Path
from typing import Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict


class ServiceConfig(BaseSettings):
    """Each field's docstring is its entry in the manual."""

    model_config = SettingsConfigDict(
        env_prefix="BURNTRACK_",
        env_ignore_empty=True,
        frozen=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,
    )

    database_url: str = Field(default="", repr=False)
    """PostgreSQL, as postgresql://USER:PASSWORD@HOST/NAME."""
    broker_url: str = Field(default="", repr=False)
    """Redis or Valkey, as redis://HOST:PORT/0 or redis+socket://PATH."""
    api_key: str | None = Field(default=None, repr=False)
    """A secret that is made an operator's key when the database is set up."""
    settings_file: Path | None = None
    """The filter's settings. Read by workers; a change recomputes the catalog. Without one, the last stay in force."""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    """DEBUG adds a line for each request that only reads."""
    simulated: bool = False
    """Marks the catalog as simulated, in the status and on every page of the dashboard. The demo sets it."""

    max_body_bytes: PositiveInt = 64 * 2**20
    """The largest request: about half a million observations as TDM."""
    requests_per_second: PositiveFloat = 100.0
    """Sustained rate per key and server process; a dashboard or a telescope needs a few."""
    request_burst: PositiveInt = 1000
    """Requests that a key may send at once after a pause, as when a night is uploaded track by track."""

    overdue_days: PositiveFloat = 3.0
    """An object unseen for this long is overdue: more than a cloudy weekend."""
    lost_days: PositiveFloat = 14.0
    """And for this long, lost: it has probably maneuvered since."""
    stall_after_s: PositiveFloat = 600.0
    """Work that waits this long, while no day and no part of one is finished, is a fault."""

    attempts: PositiveInt = 3
    """Failures or crashes on one track before it is set aside."""
    crash_retries: NonNegativeInt = 3
    """Further attempts for a track that was set aside for crashes, which need not have been its fault."""
    crash_retry_pause_s: NonNegativeFloat = 2.0
    """Before the first of those. It doubles each time."""
    step_limit_s: PositiveFloat = 30.0
    """A step on one track is ended after this long, and the second time its track is set aside. Most take 0.01 s."""
    silence_limit_s: PositiveFloat = 20.0
    """A process that is frozen for this long is replaced, and a worker that is missing for this long loses its work."""
    batch_limit_s: PositiveFloat = 600.0
    """Celery's time limit for a batch of shared work. Its owner then runs it."""
    run_limit_s: PositiveFloat = 3600.0
    """Celery's time limit for the coordinator and for a follow-up. The next task goes on where one left off."""
    sweep_interval_s: PositiveFloat = 1.0
    """How often a worker looks for work that no message announced."""
    commit_interval_s: NonNegativeFloat = 0.5
    """A run first publishes its days after this long, so results appear early; then at up to four times this."""
    patience_s: NonNegativeFloat = 30.0
    """For this long, late tracks may restart a replay. After that it runs on, so that new tracks are not starved."""
    least_shared_work_s: NonNegativeFloat = 0.04
    """Work expected to take less is not handed to other workers: the handover would cost more."""
    checkpoints_per_doubling: PositiveInt = 2
    """Checkpoints kept for each doubling of age. More make old replays quicker, and take more disk."""
    remembered_days: NonNegativeInt = 14
    """Days that count as recent at most. A replay of those skips the objects that it does not concern."""
    remembered_bytes: NonNegativeInt = 60 * 10**6
    """Disk for recent days' task results, and about as much again for their steps and particles."""
    tidy_interval_s: NonNegativeFloat = 20.0
    """How long particles and records that are no longer needed may linger."""
    belief_cache_bytes: NonNegativeInt = 128 * 2**20
    """Particles that each worker process holds in memory."""
