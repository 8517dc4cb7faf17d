"""Which deliveries are of one portfolio by their names: paths, contents and what the user calls them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import takewhile

from transform.portfolios.snapshots import Delivery

_UNNAMED = "portfolio"


class _Groups:
    """Disjoint sets of deliveries, which are known by their positions."""

    def __init__(self, count: int) -> None:
        self._leaders = list(range(count))

    def leader(self, member: int) -> int:
        while self._leaders[member] != member:
            self._leaders[member] = self._leaders[self._leaders[member]]
            member = self._leaders[member]
        return member

    def unite_alike(self, marks: Iterable[tuple[int, Hashable]]) -> None:
        first: dict[Hashable, int] = {}
        for member, mark in marks:
            self._leaders[self.leader(member)] = self.leader(first.setdefault(mark, member))


def namesakes(deliveries: Sequence[Delivery]) -> list[list[Delivery]]:
    """The deliveries in groups, each in the order given.

    Two belong together if they have one path or one content, or if their paths differ only by a date and the user has
    not given them different names.
    """
    groups, numbered = _Groups(len(deliveries)), list(enumerate(deliveries))
    groups.unite_alike((number, delivery.file) for number, delivery in numbered)
    groups.unite_alike(
        (number, (each.sha256, each.named_portfolio)) for number, each in numbered if not each.is_withdrawn
    )
    groups.unite_alike((number, (each.name.key, name)) for number, each in numbered for name in each.portfolios)
    named: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for number, delivery in numbered:
        if delivery.portfolios:
            named[delivery.name.key].add(groups.leader(number))
    groups.unite_alike(
        (number, delivery.name.key)
        for number, delivery in numbered
        if not delivery.portfolios or len(named[delivery.name.key]) == 1
    )
    members = defaultdict(list)
    for number, delivery in numbered:
        members[groups.leader(number)].append(delivery)
    return list(members.values())


def likeness_after_a_move(earlier: Delivery, later: Delivery) -> int:
    """How many steps their paths end in alike, if the later lies where the earlier would after a move. Else 0."""
    steps = zip(reversed(earlier.name.key), reversed(later.name.key), strict=False)
    alike = len(list(takewhile(lambda pair: pair[0] == pair[1], steps)))
    has_same_place = alike >= max(len(earlier.inner_name.key), len(later.inner_name.key))
    return 1 + alike if earlier.source in later.abandoned_sources and has_same_place else 0


def shortest_names(deliveries: Sequence[Delivery]) -> list[str]:
    """For each, its file's name without the date, after as many of its folders as tell it from the others."""
    names = [each.inner_name.steps[-1] if each.inner_name.steps else _UNNAMED for each in deliveries]
    for steps in range(2, 1 + max((len(delivery.name.steps) for delivery in deliveries), default=0)):
        longer = ["/".join(delivery.name.steps[-steps:]) for delivery in deliveries]
        counts = Counter(names)
        names = [name if counts[name] == 1 else long for name, long in zip(names, longer, strict=True)]
    return names
