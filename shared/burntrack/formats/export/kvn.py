"""The lines that all CCSDS messages in KVN are made of."""

from datetime import UTC, datetime

from burntrack.arrays import Floats
from burntrack.astro.time import to_iso
from burntrack.formats.parsing.values import one_line


def header(kind: str, version: str) -> list[str]:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    return [line(f"CCSDS_{kind}_VERS", version), line("CREATION_DATE", now), line("ORIGINATOR", "BURNTRACK"), ""]


def line(keyword: str, value: object, unit: str = "") -> str:
    return f"{keyword} = {one_line(str(value))}" + (f" [{unit}]" if unit else "")


def time(epoch: float) -> str:
    return to_iso(epoch, 6).removesuffix("Z")


def components(state: Floats) -> list[str]:
    return [f"{value:.{7 if axis < 3 else 11}f}" for axis, value in enumerate(state)]


def term(value: float) -> str:
    """A covariance term, in the sixteen digits that the standard allows. With fewer it may stop being definite."""
    return f"{value:.15e}"


def text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
