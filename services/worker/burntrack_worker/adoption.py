"""A starting worker brings the catalog to its engine version, and to its settings if it was given a file of them."""

from sqlalchemy import Engine, select, update

from burntrack.cataloging.engine_version import ENGINE_VERSION
from burntrack.errors import InputError
from burntrack.settings.cataloging import Settings
from burntrack.store.changes import changing
from burntrack.store.reprocessing import request_reprocessing
from burntrack.store.tables import FIRST_DAY, progress
from burntrack.store.track_actions import retry_all

IS_OUR_RELEASE = progress.c.engine_version == ENGINE_VERSION
"""While it is not, this process computes nothing."""


def adopt(engine: Engine, settings: Settings | None) -> None:
    """With None, the settings that were chosen last stay in force, on top of this release's defaults."""
    with changing(engine) as change:
        stored = change.db.execute(select(*progress.c["engine_version", "settings", "chosen_settings"])).one()
        if stored.engine_version > ENGINE_VERSION:
            raise InputError(
                f"the catalog is computed with engine version {stored.engine_version}, and this worker has "
                f"{ENGINE_VERSION}: upgrade it, or restore a backup of its own release"
            )
        settings = settings or Settings.model_validate_json(stored.chosen_settings)
        chosen = settings.model_dump_json(exclude_defaults=True)
        change.db.execute(update(progress).values(engine_version=ENGINE_VERSION, chosen_settings=chosen))
        is_upgrade = stored.engine_version != ENGINE_VERSION
        # By value, since a release that only adds a setting changes the text.
        if not is_upgrade and Settings.model_validate_json(stored.settings) == settings:
            return
        change.db.execute(update(progress).values(settings=settings.model_dump_json()))
        change.affects(FIRST_DAY)
        if is_upgrade:
            retry_all(change)
        if stored.settings is not None:
            request_reprocessing(change, FIRST_DAY, "upgrade" if is_upgrade else "settings")
