"""Orbit Ephemeris Messages (CCSDS 502.0-B) to first orbits.

An ephemeris lists states, and any one of them can start the filter, so nothing is interpolated. Which one suits depends
on the first track, which a reader cannot know. So each segment passes on its first and last state, and some between.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from burntrack.arrays import Floats
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, UnusableError
from burntrack.formats.orbits import odm
from burntrack.formats.orbits.first_orbits import LARGEST_COMPONENT, check_served, refusal
from burntrack.formats.parsing.ccsds import NUMBERS, Entry, Message
from burntrack.formats.parsing.ccsds_keywords import HEADER_KEYWORDS, Keywords, quantity, unknown_keyword
from burntrack.formats.parsing.frames import parse_frame
from burntrack.formats.parsing.times import parse_scale, parse_time_tag
from burntrack.formats.parsing.values import at, check_range, shown
from burntrack.inputs import FirstOrbit

_METADATA = (
    "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME REF_FRAME_EPOCH TIME_SYSTEM START_TIME USEABLE_START_TIME "
    "USEABLE_STOP_TIME STOP_TIME INTERPOLATION INTERPOLATION_DEGREE"
)
_ACCELERATIONS = ("X_DDOT", "Y_DDOT", "Z_DDOT")
_COVARIANCE = ("EPOCH", "COV_REF_FRAME", *odm.COVARIANCE_TERMS)
_SILENT = ("COMMENT", "DATA_START", "DATA_STOP")
# Half a day of free flight costs the filter nothing. A long ephemeris gets wider steps, to bound the work of choosing.
_SHORTEST_STEP_S = 43_200.0
_MOST_STATES = 60


@dataclass
class _Segment:
    where: str
    metadata: list[Entry] = field(default_factory=list)
    blocks: list[list[Entry]] = field(default_factory=list)
    """States and covariances as XML has them: an EPOCH, and the keywords that follow it."""


def read_oem(message: Message, found: Found) -> None:
    orbits: list[FirstOrbit] = []
    for segment in _segments(message):
        meta = Keywords(segment.where, segment.metadata, _METADATA.split())
        object_id, name = odm.identity(meta)
        try:
            odm.check_centre(meta)
            orbits += _orbits(segment, meta, object_id, name)
        except UnusableError as reason:
            found.notes.append(f"{segment.where}: {refusal(object_id, name, reason)}")
    found.orbits += orbits


def _segments(message: Message) -> list[_Segment]:
    segments: list[_Segment] = []
    open_block = None
    for entry in message.entries:
        if entry.keyword in _SILENT or (not segments and entry.keyword in HEADER_KEYWORDS):
            continue
        if entry.keyword == "META_START" and not open_block:
            segments.append(_Segment(entry.where))
            open_block = "META"
        elif entry.keyword == "COVARIANCE_START" and segments and not open_block:
            open_block = "COVARIANCE"
        elif entry.keyword == f"{open_block}_STOP":
            open_block = None
        elif open_block == "META":
            segments[-1].metadata.append(entry)
        elif segments:
            _add_data(segments[-1].blocks, entry, open_block == "COVARIANCE")
        else:
            raise InputError(f"{entry.where}: {shown(entry.keyword)} stands where META_START is due")
    if open_block or not segments:
        last = message.entries[-1].where if message.entries else message.where
        raise InputError(f"{last}: the message ends before {open_block or 'META'}_STOP, so it is cut off")
    return segments


def _add_data(blocks: list[list[Entry]], entry: Entry, in_covariance: bool) -> None:
    """KVN has bare lines of numbers, which get the keywords that they have in XML."""
    words = entry.value.split()
    if entry.keyword == NUMBERS and not in_covariance:
        if len(words) not in (7, 10):
            raise InputError(f"{entry.where}: write a time and six or nine numbers; is the file cut off?")
        keywords = ("EPOCH", *odm.STATE_UNITS)
        blocks.append([Entry(entry.where, *pair) for pair in zip(keywords, words, strict=False)])
    elif entry.keyword == "EPOCH":
        blocks.append([entry])
    elif not blocks:
        raise InputError(f"{entry.where}: this stands before any EPOCH")
    elif entry.keyword == NUMBERS:
        given = sum(each.keyword in odm.COVARIANCE_TERMS for each in blocks[-1])
        if len(words) > len(due := list(odm.COVARIANCE_TERMS)[given:]):
            raise InputError(f"{entry.where}: a covariance has 21 numbers, its lower triangle; this one has more")
        blocks[-1] += [Entry(entry.where, *pair) for pair in zip(due, words, strict=False)]
    elif entry.keyword in (*odm.STATE_UNITS, *_COVARIANCE):
        blocks[-1].append(entry)
    elif entry.keyword not in _ACCELERATIONS:
        raise unknown_keyword(entry, (*odm.STATE_UNITS, *_COVARIANCE))


def _orbits(segment: _Segment, meta: Keywords, object_id: str, name: str | None) -> Iterator[FirstOrbit]:
    scale, frame = meta.parsed("TIME_SYSTEM", parse_scale), meta.parsed("REF_FRAME", parse_frame)
    states: dict[float, list[Entry]] = {}
    covariances: dict[float, list[Entry]] = {}
    for block in segment.blocks:
        with at(block[0].where):
            is_state = any(entry.keyword in odm.STATE_UNITS for entry in block)
            (states if is_state else covariances)[parse_time_tag(block[0].value, scale)] = block
    first, last = (
        odm.epoch_of(meta, keyword) if keyword in meta else unbounded
        for keyword, unbounded in (("USEABLE_START_TIME", -np.inf), ("USEABLE_STOP_TIME", np.inf))
    )
    if not (usable := sorted(epoch for epoch in states if first <= epoch <= last)):
        raise InputError(f"{segment.where}: the segment has no state within its usable times; is the file cut off?")
    for epoch in sorted({*_spaced(usable), *_spaced([epoch for epoch in usable if epoch in covariances])}):
        state = odm.transform_to_gcrf(meta, frame, epoch) @ _state(states[epoch])
        check_served(state)
        terms = [*segment.metadata, *covariances.get(epoch, [])]
        keys = Keywords(segment.where, terms, (*_METADATA.split(), *_COVARIANCE))
        covariance = odm.covariance_of(keys, epoch, state)
        yield FirstOrbit(object_id, epoch, state, covariance, name=name, designator=odm.designator_of(meta))


def _spaced(epochs: list[float]) -> list[float]:
    """The first, the last, and some between."""
    chosen = epochs[:1]
    step_s = max(_SHORTEST_STEP_S, (epochs[-1] - epochs[0]) / _MOST_STATES) if epochs else 0.0
    for epoch in epochs[1:-1]:
        if epoch - chosen[-1] >= step_s:
            chosen.append(epoch)
    return chosen + epochs[-1:]


def _state(block: list[Entry]) -> Floats:
    texts = {entry.keyword: entry.value for entry in block}
    with at(block[0].where):
        values = [quantity(texts.get(axis, ""), axis, unit) for axis, unit in odm.STATE_UNITS.items()]
        return np.array([check_range(value, "a component", -LARGEST_COMPONENT, LARGEST_COMPONENT) for value in values])
