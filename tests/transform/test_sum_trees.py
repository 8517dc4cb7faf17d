"""The sum tree is found again from the amounts that a known tree gives."""

from random import Random

import pytest

from transform.prove.trees.search import discover


def invent(chance, is_above, subtracts, depth=2):
    """The rows of a random tree, in two columns, and its sums as sets of a total and its terms."""
    rows, sums = [], set()

    def add(level):
        if level == 0 or (level < depth and chance.random() < 0.25):
            rows.append([chance.uniform(500, 90_000) for _ in range(2)])
            return len(rows) - 1
        total = len(rows)
        rows.extend([None] * is_above)
        parts = [add(level - 1) for _ in range(chance.randint(2, 5))]
        signs = [1, *(chance.choice([1, -1] if subtracts else [1]) for _ in parts[1:])]
        amounts = [sum(sign * rows[part][at] for part, sign in zip(parts, signs, strict=True)) for at in range(2)]
        if is_above:
            rows[total] = amounts
        else:
            total = len(rows)
            rows.append(amounts)
        sums.add((total, tuple(zip(parts, signs, strict=True))))
        return total

    add(depth)
    return [[round(amount) for amount in row] for row in rows], sums  # each is rounded by itself


@pytest.mark.parametrize(("is_above", "subtracts"), [(False, False), (True, False), (False, True)])
def test_a_rounded_tree_is_found_with_no_hints(is_above, subtracts):
    for seed in range(25):
        rows, sums = invent(Random(seed), is_above, subtracts)
        assert {(each.total, each.terms) for each in discover(rows, subtracts=subtracts).sums} == sums, seed


def test_every_sum_that_is_found_holds_and_no_row_is_a_term_twice():
    for seed in range(40):
        chance = Random(seed)
        rows = [[chance.randint(-9, 30) for _ in range(2)] for _ in range(12)]
        sums = discover(rows, subtracts=True).sums
        terms = [row for each in sums for row in each.rows]
        assert len(terms) == len(set(terms))
        for each, at in ((each, at) for each in sums for at in range(2)):
            gap = sum(sign * rows[row][at] for row, sign in each.terms) - rows[each.total][at]
            assert abs(gap) <= (len(each.terms) + 1) / 2


def test_unrelated_amounts_have_no_sums():
    for seed in range(20):
        chance = Random(seed)
        assert not discover([[chance.randint(1000, 99_000) for _ in range(2)] for _ in range(12)], subtracts=True).sums


def test_a_sum_that_holds_by_chance_gives_way_to_the_total():
    rows = [[20, 10], [30, 15], [50, 25], [7, 9], [107, 59]]
    assert [(each.total, each.rows) for each in discover(rows).sums] == [(4, [0, 1, 2, 3])]


def test_a_misprint_is_allowed_only_in_one_column_of_a_proposed_total():
    rows = [[1200, 1100], [3400, 3900], [4600, 5700]]
    assert not discover(rows).sums
    assert discover(rows, [0, 0, 1]).broken_rows(1) == {0, 1, 2}


def test_a_scan_is_allowed_no_rounding():
    rows = [[1200, 1100], [3400, 3900], [4601, 5001]]
    assert discover(rows).sums and not discover(rows, is_rounded=False).sums
