"""Connected components by union-find, in an order that depends only on the order of the items."""

from collections.abc import Hashable, Iterable, Sequence


def components(ties: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """Groups of the indices of items that share a tie, directly or through others. `ties` has those of each item.

    Each group is in rising order, and so are their first members.
    """
    roots = list(range(len(ties)))

    def root_of(index: int) -> int:
        while roots[index] != index:
            roots[index] = roots[roots[index]]
            index = roots[index]
        return index

    holders: dict[Hashable, int] = {}
    for index, own in enumerate(ties):
        for tie in own:
            low, high = sorted((root_of(holders.setdefault(tie, index)), root_of(index)))
            roots[high] = low
    found: dict[int, list[int]] = {}
    for index in range(len(ties)):
        found.setdefault(root_of(index), []).append(index)
    return list(found.values())
