"""API keys. Only a hash of each secret is stored."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, get_args

from sqlalchemy import Connection, Engine, Row, func, select, update
from sqlalchemy.dialects.postgresql import insert

from burntrack.errors import InputError
from burntrack.store.tables import api_keys

Role = Literal["read", "submit", "operate"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that the ones before it may."""

_CONFIGURED_NAME = "BURNTRACK_API_KEY"


@dataclass(frozen=True)
class ApiKey:
    id: int
    name: str
    role: Role
    sensor_ids: tuple[str, ...]
    """The only sensors that it may submit for. Empty: any."""
    created_at: datetime
    revoked_at: datetime | None

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def may_submit_for(self, sensor_id: str) -> bool:
        return not self.sensor_ids or sensor_id in self.sensor_ids


def new_secret() -> str:
    return f"bt_{secrets.token_urlsafe(32)}"


def create_key(engine: Engine, name: str, role: str, sensor_ids: Sequence[str] = ()) -> tuple[ApiKey, str]:
    """The key and its secret, which cannot be read back later."""
    if role not in ROLES:
        raise InputError(f"there is no role {role!r}: choose {', '.join(ROLES)}")
    if sensor_ids and role != "submit":
        raise InputError("only a submit key can be tied to sensors")
    if not name.strip() or not name.isprintable() or name == _CONFIGURED_NAME:
        raise InputError(f"{name!r} cannot name a key: say in a few words who uses it")
    secret = new_secret()
    values = {"name": name, "role": role, "sensor_ids": sorted(set(sensor_ids)), "secret_hash": _hashed(secret)}
    with engine.begin() as db:
        return _key(db.execute(insert(api_keys).values(values).returning(api_keys)).one()), secret


def ensure_operator_key(engine: Engine, secret: str) -> ApiKey:
    """Make the configured secret an operator's key. The secret that was configured before it is revoked."""
    if not (secret and secret.isascii() and secret.isprintable() and secret == secret.strip()):
        raise InputError(f"{_CONFIGURED_NAME} must fit in a header: use ASCII letters, digits and punctuation")
    powers: dict[str, object] = {"role": "operate", "sensor_ids": [], "revoked_at": None}
    replaced = api_keys.c.name == _CONFIGURED_NAME, api_keys.c.secret_hash != _hashed(secret)
    with engine.begin() as db:
        db.execute(update(api_keys).where(*replaced, api_keys.c.revoked_at.is_(None)).values(revoked_at=func.now()))
        if known := find_key(db, secret):
            if known.role != "operate":
                raise InputError(f"{_CONFIGURED_NAME} holds a {known.role} key: unset it, or give an operator's key")
            return known
        added = insert(api_keys).values(name=_CONFIGURED_NAME, secret_hash=_hashed(secret), **powers)
        revived = added.on_conflict_do_update(index_elements=["secret_hash"], set_=powers)
        return _key(db.execute(revived.returning(api_keys)).one())


def list_keys(engine: Engine) -> list[ApiKey]:
    with engine.connect() as db:
        return [_key(row) for row in db.execute(select(api_keys).order_by(api_keys.c.id))]


def revoke_key(engine: Engine, id_or_name: int | str) -> ApiKey:
    """It is refused from the next request on."""
    known = list_keys(engine)
    named = [key for key in known if key.name == id_or_name and key.revoked_at is None]
    matches = [key for key in known if str(key.id) == str(id_or_name)] or named
    if len(matches) != 1:
        how_many = "several keys have" if matches else "no key has"
        raise InputError(f"{how_many} that id or name: give an id from `burntrack keys list`")
    revoked = update(api_keys).values(revoked_at=func.coalesce(api_keys.c.revoked_at, func.now()))
    with engine.begin() as db:
        return _key(db.execute(revoked.where(api_keys.c.id == matches[0].id).returning(api_keys)).one())


def find_key(db: Connection, secret: str) -> ApiKey | None:
    """None for an unknown or revoked secret."""
    valid = api_keys.c.secret_hash == _hashed(secret), api_keys.c.revoked_at.is_(None)
    row = db.execute(select(api_keys).where(*valid)).one_or_none()
    return _key(row) if row else None


def _hashed(secret: str) -> str:
    # Secrets are random and long, so a slow hash would add nothing but time to every request.
    return hashlib.sha256(secret.encode()).hexdigest()


def _key(row: Row[*tuple[Any, ...]]) -> ApiKey:
    return ApiKey(row.id, row.name, row.role, tuple(row.sensor_ids), row.created_at, row.revoked_at)
