"""Settings as a TOML file, each with its meaning."""

import json
import textwrap
from collections.abc import Iterator

from burntrack.settings.group import SettingsGroup

_WIDTH = 100


def settings_toml(settings: SettingsGroup) -> str:
    return "\n".join(_lines(settings, "")).strip() + "\n"


def _lines(group: SettingsGroup, prefix: str, explained: bool = True) -> Iterator[str]:
    """Plain values first: in TOML, whatever follows a heading belongs to it."""
    fields = type(group).model_fields
    for name, value in sorted(group, key=lambda item: _is_table(item[1])):
        description = " ".join((fields[name].description or "").split()) if explained else ""
        comment = textwrap.wrap(description, _WIDTH, initial_indent="# ", subsequent_indent="# ")
        if isinstance(value, SettingsGroup):
            yield from ["", *comment, f"[{prefix}{name}]", *_lines(value, f"{prefix}{name}.")]
        elif _is_table(value):
            for index, item in enumerate(value):
                yield from ["", *comment * (index == 0), f"[[{prefix}{name}]]"]
                yield from _lines(item, f"{prefix}{name}.", explained=index == 0)
        elif value is not None:
            yield from [*comment, f"{name} = {json.dumps(value, ensure_ascii=False)}"]


def _is_table(value: object) -> bool:
    first = value[0] if isinstance(value, tuple) and value else value
    return isinstance(first, SettingsGroup)
