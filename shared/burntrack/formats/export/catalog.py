"""A whole catalog in one file, with no more than one object in memory at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain

from burntrack.errors import InputError
from burntrack.formats.export.catalog_files import CATALOG_FILES, LEFT_OUT, POOR_FIT, CatalogFormat
from burntrack.formats.export.objects import DEFAULT_STEP_S, Export, Exportable, export
from burntrack.formats.export.tle import STAND_IN_NUMBERS, catalog_number_for
from burntrack.formats.parsing.values import one_line, shown
from burntrack.object_names import Identity

# An arcminute at GEO, and several times what an element set loses without a burn.
_POOR_FIT_KM = 10.0


def check_catalog_format(chosen: str) -> None:
    if chosen not in CATALOG_FILES:
        raise InputError(f"the whole catalog comes as tle (three lines each), omm or oem, not as {shown(chosen)}")


def stand_ins_note(count: int) -> str:
    first, last = STAND_IN_NUMBERS[0], STAND_IN_NUMBERS[-1]
    return f"Stand-in catalog numbers, from {first} to {last}: {count}. Add each object's true one as an alias"


class CatalogExport:
    def __init__(
        self,
        identities: Sequence[Identity],
        opened: Callable[[Identity], AbstractContextManager[Exportable]],
        chosen: CatalogFormat,
        newest_track: float | None,
        start: float | None = None,
        end: float | None = None,
        step_s: float = DEFAULT_STEP_S,
    ) -> None:
        """Without a `start` it is the catalog's `newest_track`, so that an object not seen lately is current too."""
        check_catalog_format(chosen)
        self._identities, self._opened, self._chosen = identities, opened, chosen
        self._start, self._end, self._step_s = newest_track if start is None else start, end, step_s
        self._may_start_in_the_past = chosen == "oem" and start is not None
        self.stand_ins = {} if chosen == "oem" else _distinct_stand_ins(identities, chosen == "tle")
        """By id, for each object without a catalog number. None if no number was left."""
        self._remarks: list[str] = []

    @property
    def left_out(self) -> list[str]:
        """Each with its reason. Complete when the last piece is taken."""
        return [each.removeprefix(LEFT_OUT) for each in self._remarks if each.startswith(LEFT_OUT)]

    def pieces(self) -> Iterator[bytes]:
        """Raises at once if no object can be exported: an empty file would replace a telescope's good one."""
        texts = self._texts()
        if (first := next(texts, None)) is None:
            raise InputError(f"no object can be exported: {next(iter(self.left_out), 'the catalog is empty')}")
        return CATALOG_FILES[self._chosen].pieces(chain([first], texts), self._remarks)

    def _texts(self) -> Iterator[tuple[str, str]]:
        for identity in self._identities:
            try:
                with self._opened(identity) as source:
                    exported = self._export_of(source)
            except InputError as reason:
                self._remarks.append(one_line(f"{LEFT_OUT}{identity.object_id}: {reason}"))
                continue
            if exported.fit_max_km and exported.fit_max_km > _POOR_FIT_KM:
                how = f"up to {exported.fit_max_km:.0f} km from the prediction. An OEM can follow a burn"
                self._remarks.append(one_line(f"{POOR_FIT}{identity.object_id}: {how}"))
            yield identity.object_id, exported.text

    def _export_of(self, source: Exportable) -> Export:
        object_id, start = source.identity.object_id, self._start
        if object_id in self.stand_ins and self.stand_ins[object_id] is None:
            raise InputError("no stand-in catalog number is left; add its own as an alias")
        if start is not None and not self._may_start_in_the_past:
            start = max(start, source.latest().epoch)
        return export(source, self._chosen, start, self._end, self._step_s, number=self.stand_ins.get(object_id))


def _distinct_stand_ins(identities: Sequence[Identity], in_a_tle: bool) -> dict[str, int | None]:
    """A reader keeps one set for each number. So of two objects with the same stand-in, one gets a free one."""
    usual = {each.object_id: catalog_number_for(each, in_a_tle) for each in identities}
    lacking = [each.object_id for each in identities if usual[each.object_id] != each.catalog_number]
    taken, wanted = {each.catalog_number for each in identities}, set(usual.values())
    free = (number for number in STAND_IN_NUMBERS if number not in wanted)
    numbers = {}
    for object_id in lacking:
        numbers[object_id] = next(free, None) if usual[object_id] in taken else usual[object_id]
        taken.add(numbers[object_id])
    return numbers
