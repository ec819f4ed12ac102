"""All that a program can be written against, as one line for each name.

At a release, `python -m tests.released_surface` adds the new lines to released_surface.txt. No line is ever taken out.
"""

import dataclasses
import inspect
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import burntrack
from burntrack.settings.cataloging import Settings
from burntrack_cli.gateway import create_app
from burntrack_cli.main import app
from burntrack_common.config import ServiceConfig

RELEASED = Path(__file__).with_suffix(".txt")


def surface():
    config = ServiceConfig(database_url="postgresql://localhost/unused", broker_url="redis://localhost")
    return {
        *_commands("burntrack", get_command(app)),
        *_routes(create_app(config).openapi()),
        *_settings("setting ", Settings()),
        *(f"variable BURNTRACK_{name.upper()}" for name in ServiceConfig.model_fields),
        *_python(),
    }


def _commands(words, command):
    yield f"command {words}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    yield from (f"command {words} argument {place}" for place in range(len(arguments)))
    for option in (each for each in command.params if each not in arguments):
        yield from (f"command {words} {flag}" for flag in (*option.opts, *option.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{words} {name}", inner)


def _routes(openapi):
    schemas = openapi["components"]["schemas"]
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            yield (route := f"route {method.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                yield from _fields(f"{route} ?{parameter['name']}", parameter["schema"], schemas)
            for body in operation.get("requestBody", {}).get("content", {}).values():
                yield from _fields(f"{route} body", body.get("schema", {}), schemas)
            for status, answer in operation["responses"].items():
                if status.startswith("2") and (body := answer.get("content", {}).get("application/json")):
                    yield from _fields(f"{route} answer", body.get("schema", {}), schemas)


def _fields(prefix, schema, schemas):
    """By their paths, since the names of the schemas are not promised."""
    yield prefix
    yield from (f"{prefix} = {choice}" for choice in schema.get("enum", ()))
    inner = [schemas[schema["$ref"].split("/")[-1]]] if "$ref" in schema else []
    inner += [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *filter(None, [schema.get("items")])]
    for each in inner:
        yield from _fields(prefix, each, schemas)
    for name, each in schema.get("properties", {}).items():
        yield from _fields(f"{prefix}.{name}", each, schemas)


def _settings(prefix, group):
    for name, value in group:
        first = value[0] if isinstance(value, tuple) and value else value
        if isinstance(first, BaseModel):
            yield from _settings(f"{prefix}{name}.", first)
        else:
            yield prefix + name


def _python():
    for name in burntrack.__all__:
        value = getattr(burntrack, name)
        yield from _signature(name, value)
        if dataclasses.is_dataclass(value):
            yield from (f"python {name}.{each.name}" for each in dataclasses.fields(value))
        for member, inner in vars(value).items() if inspect.isclass(value) else ():
            if not member.startswith("_"):
                yield from _signature(f"{name}.{member}", inner)


def _signature(name, value):
    yield f"python {name}"
    for place, each in enumerate(inspect.signature(value).parameters.values()) if inspect.isfunction(value) else ():
        where = "keyword" if each.kind == each.KEYWORD_ONLY else place
        yield f"python {name}({each.name}: {where}{'' if each.default is each.empty else f' = {each.default!r}'})"


if __name__ == "__main__":
    before = RELEASED.read_text().splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{line}\n" for line in sorted({*before, *surface()})))
