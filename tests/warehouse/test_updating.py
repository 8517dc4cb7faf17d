"""The files of a table are compared, updated and merged, with no run."""

from unittest.mock import patch

import polars as pl
import pytest

from warehouse.release import partitioning
from warehouse.release.differences import changed_keys
from warehouse.release.tables import File, Partition, Table
from warehouse.release.updating import updated


def test_a_renamed_column_is_a_change_though_its_values_are_the_same(tmp_path):
    def table(column):
        path = tmp_path / f"{column}.parquet"
        pl.DataFrame({"country": "CZ", "company_id": "1", column: 2}).write_parquet(path)
        return Table(tmp_path, [File.written(tmp_path, path, Partition())], None)

    assert changed_keys(table("old"), table("new")) is None


@pytest.mark.parametrize(
    ("fresh", "is_rewritten", "changed"),
    [
        ([("1", 5), ("1", 5)], False, []),
        ([("1", 5), ("1", 5), ("1", 5)], False, ["1"]),
        ([("1", 5)], True, ["1"]),
        ([("1", 6), ("9", 1)], True, ["1", "9"]),
        ([], True, ["1"]),
    ],
)
def test_a_file_is_written_only_if_it_loses_a_row(tmp_path, fresh, is_rewritten, changed):
    def file(number, rows):
        pl.DataFrame(rows, ["company_id", "amount"], orient="row").write_parquet(tmp_path / str(number))
        return File.written(tmp_path, tmp_path / str(number), Partition(None, number))

    others = [(str(company), 7) for company in range(2, 8)]
    earlier, keys = file(1, [("1", 5), *others, ("1", 5)]), pl.DataFrame({"company_id": ["1", "9"]})
    files, changes = updated(tmp_path, [earlier], [file(2, fresh)] if fresh else [], keys)
    assert sorted(Table(tmp_path, files, None).scan().collect().rows()) == sorted([*others, *fresh])
    assert (earlier not in files, sorted(set(changes["company_id"]))) == (is_rewritten, changed)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(file.path for file in files)


def test_what_is_remembered_of_a_file_holds_for_those_companies_and_that_content_alone(tmp_path):
    def file(name, company_id):
        pl.DataFrame({"country": "CZ", "company_id": company_id}).write_parquet(tmp_path / name)
        return File.written(tmp_path, tmp_path / name, Partition())

    def holding(files, *ids):
        return Table(tmp_path, files, None).holding(pl.DataFrame({"country": "CZ", "company_id": ids}))

    one, two = file("a", "1"), file("b", "2")
    assert [holding([one, two], *ids) for ids in ("1", "2", "12", "3", "1")] == [[one], [two], [one, two], [], [one]]
    assert holding([file("a", "3")], "1") == []


@patch.object(partitioning, "PARTITION_WEIGHT", 300)
def test_a_thousand_nights_leave_few_partitions_and_copy_each_row_seldom():
    weights, copied = {}, 0
    for night in range(1000):
        weights = weights | {Partition(2022, night): 1}
        if group := partitioning.worth_merging(weights, Partition(2022, night)):
            weights[group[0]] = sum(weights.pop(partition) for partition in group)
            copied += weights[group[0]]
        assert len(weights) <= 12 and max(weights.values()) <= 300
    assert sum(weights.values()) == 1000 and copied < 10 * 1000
