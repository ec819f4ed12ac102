"""A TOML file to settings."""

import difflib
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from burntrack.errors import InputError
from burntrack.formats.folders import read_file
from burntrack.formats.parsing.encodings import decode
from burntrack.formats.parsing.values import at, shown
from burntrack.settings.cataloging import Settings


def read_settings(path: Path | None, *, method: str | None = None, seed: int | None = None) -> Settings:
    """The defaults, with whatever the file changes, and then the method and seed where given."""
    settings = Settings() if path is None else _from_file(path)
    given = settings.model_dump()
    given["tracking"] |= {name: value for name, value in (("method", method), ("seed", seed)) if value is not None}
    return _validated(given)


def _from_file(path: Path) -> Settings:
    data = read_file(path)
    with at(str(path)):
        try:
            given = tomllib.loads(decode(data, []))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(
                f'not TOML: {error}. Write lines like seed = 1 or method = "shf" under a heading like [tracking], '
                "with a point as the decimal mark"
            ) from None
        return _validated(given)


def _validated(given: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        raise InputError("; ".join(_problem(each) for each in error.errors()[:5])) from None


def _problem(error: Any) -> str:
    name = ".".join(map(str, error["loc"]))
    if error["type"] != "extra_forbidden":
        return f"{name} is {shown(error['input'])}: {error['msg'][:1].lower()}{error['msg'][1:]}"
    known = _names(Settings().model_dump())
    near = [each for each in known if each.endswith(f".{error['loc'][-1]}")] or difflib.get_close_matches(name, known)
    return f"{shown(name)} is not a setting" + (f" (is it {near[0]}?)" if near else "")


def _names(group: dict[str, Any]) -> list[str]:
    below = [f"{name}.{inner}" for name, value in group.items() if isinstance(value, dict) for inner in _names(value)]
    return [*group, *below]
