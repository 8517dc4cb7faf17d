"""Events that are listed with their start and their end in one row."""

import polars as pl

from transform.interpret.records.codes import RecordCode
from transform.interpret.records.events import lasting_events
from transform.prove.accounting import RowAccount


def with_ends_as_events(records: pl.DataFrame, account: RowAccount) -> pl.DataFrame:
    """The events, and one more for each end.

    An end closes every earlier start, so it is left out while another row of the same signal lasts.
    """
    lasting = pl.DataFrame(lasting_events(), ["event", "signal", "ending", "is_sure"], orient="row")
    spans = records.join(lasting, on="event", maintain_order="left")
    ended = spans.drop_nulls("valid_to")
    end, other_end = pl.col("valid_to"), pl.col("valid_to_right")
    pairs = ended.join(spans, on=["country", "company_id", "signal"])
    outlasted = pairs.filter(pl.col("date_right") <= end, (other_end > end).fill_null(True))
    ended = ended.join(outlasted, on="row", how="anti")
    unsure = ended.filter(~pl.col("is_sure"))
    account.report(unsure["row"], RecordCode.UNSURE_END, event=unsure["event"])
    ends = ended.with_columns(event="ending", date=end).drop_nulls("event")
    return pl.concat([records, ends.select(records.columns)]).drop("valid_to")
