"""A checked recipe from a preset with a few changes, or from a TOML file."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import msgspec

from burntrack.errors import InputError
from burntrack.evaluation.simulation.presets import PRESETS
from burntrack.evaluation.simulation.recipe import Recipe, Span
from burntrack.evaluation.simulation.simulator import generator_for
from burntrack.formats.folders import read_file
from burntrack.formats.parsing.encodings import decode
from burntrack.formats.parsing.values import at


class _PresetChoice(msgspec.Struct):
    """The keys that a preset is built from. The others are laid over what it builds."""

    preset: str | None = None
    days: Span | None = None
    objects: Annotated[int, msgspec.Meta(ge=1, le=50_000)] | None = None
    element_sets: str | None = None


def load_recipe(
    source: str | Path,
    seed: int = 1,
    *,
    days: float | None = None,
    objects: int | None = None,
    tracks: int | None = None,
    start: date | None = None,
    element_sets: Path | None = None,
) -> Recipe:
    """`source` is a preset's name or a TOML file. The keywords take precedence over either."""
    table: dict[str, Any] = {"preset": source} if source in PRESETS else _read_toml(Path(source))
    given = {"days": days, "objects": objects, "start": start, "element_sets": element_sets and str(element_sets)}
    table |= {key: value for key, value in given.items() if value is not None}
    try:
        choice = msgspec.convert(table, _PresetChoice)
        base = _preset_table(choice, seed)
        recipe = (
            {"start": None} | base | {key: value for key, value in table.items() if key not in ("preset", "objects")}
        )
        if isinstance(survey := table.get("survey", {}), dict):
            recipe["survey"] = base.get("survey", {}) | survey | ({} if tracks is None else {"tracks": tracks})
        return msgspec.convert(recipe, Recipe)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {str(error).replace('`$.', '`')}") from None


def _preset_table(choice: _PresetChoice, seed: int) -> dict[str, Any]:
    counted = {"element_set_count": choice.objects} if choice.element_sets else {}
    if choice.preset is None:
        if choice.objects and not choice.element_sets:
            raise InputError("`objects` needs a preset or `element_sets`")
        return counted
    if choice.preset not in PRESETS:
        raise InputError(f"there is no preset {choice.preset!r}; choose from {', '.join(PRESETS)}")
    preset = PRESETS[choice.preset]
    if choice.objects and not (preset.objects or choice.element_sets):
        *others, last = (name for name, other in PRESETS.items() if other.objects)
        scalable = ", ".join(others) + f" and {last}"
        raise InputError(f"the {choice.preset} preset has one object; only {scalable} take a number of objects")
    count = 1 if choice.element_sets else choice.objects or preset.objects or 1
    built = preset.build(generator_for(seed, choice.preset), choice.days or preset.days, count)
    return (
        dict(msgspec.to_builtins(built)) | ({"satellites": (), "start": None} if choice.element_sets else {}) | counted
    )


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path} is neither a file nor a preset; the presets are {', '.join(PRESETS)}")
    data = read_file(path)
    with at(str(path)):
        try:
            table = tomllib.loads(decode(data, []))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not TOML: {error}") from None
    if isinstance(table.get("element_sets"), str):
        table["element_sets"] = str(path.parent / table["element_sets"])
    return table
