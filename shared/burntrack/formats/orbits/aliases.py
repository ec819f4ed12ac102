"""Tables of further names for objects, such as what one site calls them."""

from collections.abc import Iterable

from burntrack.formats.file_contents import Found
from burntrack.formats.parsing.limits import MOST_ORBITS, check_count
from burntrack.formats.parsing.records import Columns, Record
from burntrack.formats.parsing.values import at, parse_object_id
from burntrack.formats.parsing.vocabulary import ALIAS


def read_aliases(records: Iterable[Record], found: Found) -> None:
    columns = Columns(ALIAS)
    for record in records:
        with at(record.where):
            fields = columns.read(record)
            alias, object_id = (parse_object_id(fields.text(field), field) for field in ("alias", "object"))
        found.aliases.append((alias, object_id))
        check_count(len(found.aliases), MOST_ORBITS, "aliases")
    found.notes += columns.notes()
