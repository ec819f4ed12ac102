"""The names that one satellite goes by, and the index that leads from any of them to its id.

A satellite has a catalog number (37258), an international designator (2010-069A), a name (EUTELSAT KA-SAT 9A), and
whatever a site calls it. Each has several spellings, which `name_key` reduces to one.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

# Alpha-5 writes numbers from 100000 with a letter first. It leaves out I and O, which look like digits.
ALPHA5_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"

_FIRST_LAUNCH_YEAR = 1957
_NUMBER = re.compile(r"([0-9]{1,9})(?:[.,]0+)?")
_ALPHA5 = re.compile(rf"([{ALPHA5_LETTERS}])([0-9]{{4}})")
_DESIGNATOR = re.compile(r"((?:19|20)\d\d)(?:[- ](\d{1,3})|(\d{3})) ?([A-Z]{1,3})", re.ASCII)
_SHORT_DESIGNATOR = re.compile(r"(\d\d)[- ]?([ \d]{2}\d)([A-Z]{1,3})", re.ASCII)
_WORDS = re.compile(r"\d+|[^\W\d_]+|\+")
_WITH_A_SECOND_NAME = re.compile(r"(.+?) *\((.{3,})\)")


def full_year(two_digits: int) -> int:
    """The years of catalogs run from the first launch: 57 is 1957, and 56 is 2056."""
    return two_digits + (1900 if two_digits >= _FIRST_LAUNCH_YEAR % 100 else 2000)


def catalog_number_in(text: str) -> int | None:
    """634 from `00634` or `634.0`, and 100001 from `A0001`. None if the text is no catalog number."""
    if number := _NUMBER.fullmatch(text):
        return int(number[1])
    if alpha5 := _ALPHA5.fullmatch(text):
        return (10 + ALPHA5_LETTERS.index(alpha5[1])) * 10_000 + int(alpha5[2])
    return None


def designator_in(text: str) -> str | None:
    """`2010-069A`, from that or from the `10069A` of element sets. None for anything else, such as launch 000."""
    text = text.strip().upper()
    if full := _DESIGNATOR.fullmatch(text):
        year, launch, piece = int(full[1]), int(full[2] or full[3]), full[4]
    elif short := _SHORT_DESIGNATOR.fullmatch(text):
        year, launch, piece = full_year(int(short[1])), int(short[2].replace(" ", "0")), short[3]
    else:
        return None
    return f"{year}-{launch:03d}{piece}" if launch and year >= _FIRST_LAUNCH_YEAR else None


@lru_cache(maxsize=16_384)
def name_key(name: str) -> str:
    """The same for all spellings: `Astra-1M` and `ASTRA 1M`, `10069A` and `2010-069A`, `A0001` and `100001`."""
    if (number := catalog_number_in(name)) is not None:
        return str(number)
    return designator_in(name) or " ".join(_WORDS.findall(name.casefold())) or name


class Named(NamedTuple):
    """An object's names, as its first orbit gives them."""

    object_id: str
    name: str | None = None
    designator: str | None = None


@dataclass(frozen=True)
class Identity:
    """All that one object is called, for a file or a page about it."""

    object_id: str
    name: str | None = None
    designator: str | None = None
    aliases: tuple[str, ...] = ()

    @classmethod
    def of(cls, own: Named, merged: Iterable[Named], aliases: Iterable[str]) -> "Identity":
        """What the object lacks is taken from the objects that were merged into it, and from its aliases."""
        family = [own, *sorted(merged, key=lambda each: each.object_id)]
        further = tuple(sorted({*aliases, *(each.object_id for each in family[1:])}))
        designators = [*(each.designator for each in family), *map(designator_in, (own.object_id, *further))]
        name = next((each.name for each in family if each.name), None)
        return cls(own.object_id, name, next(filter(None, designators), None), further)

    @property
    def catalog_number(self) -> int | None:
        """Its id, or else an alias, if that is a number."""
        numbers = (name for name in (self.object_id, *self.aliases) if re.fullmatch(r"[0-9]{1,9}", name))
        return next(map(int, numbers), None)


@dataclass(frozen=True)
class NameIndex:
    """An exact id or alias decides. Then come other spellings of ids and aliases, then designators, and last names."""

    exact: dict[str, str] = field(default_factory=dict)
    by_key: dict[str, str | None] = field(default_factory=dict)
    """None for a name that several objects share, as rocket stages do."""

    @classmethod
    def of(cls, objects: Iterable[Named], aliases: Mapping[str, str]) -> "NameIndex":
        """`aliases` leads from further names, and from the ids of merged objects, to the ids that live on."""
        owned = [(each, aliases.get(each.object_id, each.object_id)) for each in objects]
        exact = {each.object_id: owner for each, owner in owned} | dict(aliases)
        designators = [(each.designator, owner) for each, owner in owned if each.designator]
        by_name = owners_by_name(each._replace(object_id=owner) for each, owner in owned)
        return cls(exact, by_name | _owners(designators) | _owners(exact.items()))

    def find(self, name: str) -> str | None:
        """The id of the one object that goes by this name, if there is one."""
        return self.exact.get(name) or self.by_key.get(name_key(name))

    def label_for(self, label: str | None, designator: str | None = None) -> str | None:
        """What a track's label comes to: an object's id, or itself if it is new, or None if several share it."""
        if label is None:
            return None
        if found := self.find(label) or (designator and self.find(designator)):
            return found
        return None if name_key(label) in self.by_key else label


def owners_by_name(objects: Iterable[Named]) -> dict[str, str | None]:
    """By `name_key`, the id of the object of that name, or None where several have it."""
    names = [(each.name, each.object_id) for each in objects if each.name]
    # Catalogs put a former or second name in brackets: INTELSAT 901 (IS-901).
    halves = [(_WITH_A_SECOND_NAME.fullmatch(name), owner) for name, owner in names]
    return _owners((half, owner) for both, owner in halves if both for half in both.groups()) | _owners(names)


def _owners(names: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    owners: dict[str, str | None] = {}
    for name, owner in names:
        key = name_key(name)
        owners[key] = owner if owners.get(key, owner) == owner else None
    return owners
