"""Tables with one record to a row: panels, long facts, companies, events, links and manifests."""

import posixpath
from collections.abc import Callable
from functools import partial

import polars as pl

from extract.basis import note
from extract.options import Options
from extract.reading import Heading, Reading
from extract.registers.records import PERSONAL_FORMS
from extract.tables import values
from extract.tables.headers import KINDS, Header, name_key
from extract.tables.sheets import OVERFLOW, ROW, Sheet
from extract.wording.text import fold

_DATES = ("period_end", "period_start", "filed_on", "founded", "dissolved", "date", "valid_from", "valid_to", "as_of")
_READERS: dict[str, tuple[Callable[[pl.Series], pl.Series], str]] = {
    **dict.fromkeys(_DATES, (values.read_dates, "a date")),
    "fiscal_year": (values.read_years, "a year"),
    "unit": (values.read_units, "a unit such as 1 or 1000"),
    "is_consolidated": (values.read_flags, "true or false"),
    "country": (partial(values.read_codes, length=2), "a two-letter country code"),
    "currency": (partial(values.read_codes, length=3), "a three-letter currency code"),
}
_IDS = ("company_id", "parent_id", "child_id")
_NUMBERS = ("amount", "share_pct")
_PLAIN_COSTS = ("production_consumption", "personnel_costs", "interest_expense", "depreciation", "operating_costs")
_EXAMPLES = 3


class RecordReader:
    """Adds a sheet's records to a reading. A bad amount costs its cell; a bad key costs its row."""

    def __init__(self, header: Header, title: Heading, options: Options, reading: Reading, place: str) -> None:
        self.header, self.title, self.options, self.reading, self.place = header, title, options, reading, place
        self.amounts = values.AmountReader(options.decimal_mark)
        self.problems: list[str] = []
        self.problem_count = 0
        self.cost_sign: int | None = None
        self.unknown_items: set[str] = set()

    def read(self, sheet: Sheet, header_row: int, header_cells: list[str]) -> None:
        key = next(i for name, i in self.header.fields.items() if name in _IDS)
        for chunk in sheet.chunks:
            chunk = chunk.filter(
                (chunk[ROW] > header_row) & values.as_text(chunk[str(key)]).ne_missing(header_cells[key])
            )
            if sheet.is_delimited:
                chunk = self._without_shifted_rows(chunk)
            if not chunk.is_empty():
                self._store(self._typed(chunk))
        if self.header.ignored and not self.header.is_business_register:
            self._warn(f"columns not understood: {', '.join(self.header.ignored)}")
        if self.unknown_items:
            self._warn(f"items not understood: {', '.join(sorted(self.unknown_items)[:50])}")
        if self.problems:
            more = self.problem_count - len(self.problems)
            rest = f"; and {more:,} more" if more else ""
            self.reading.needs_review(self.place + "; ".join(self.problems) + rest)

    def _warn(self, message: str) -> None:
        self.reading.warnings.append(self.place + message)

    def _report(self, rows: pl.Series, is_bad: pl.Series, problem: str, cells: pl.Series | None = None) -> None:
        for index in is_bad.arg_true().head(_EXAMPLES - len(self.problems)):
            shown = "" if cells is None else repr(str(cells[index])[:40])
            self.problems.append(f"row {rows[index]}: {problem.format(shown)}")
        self.problem_count += int(is_bad.sum())

    def _without_shifted_rows(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """A stray or lost separator puts figures under the wrong headings."""
        cells = [name for name in chunk.columns if name.isdecimal()]
        has_text = [pl.col(name).str.strip_chars().fill_null("") != "" for name in cells]
        too_many = pl.any_horizontal(OVERFLOW, *has_text[self.header.width :])
        too_few = pl.col(str(self.header.width - 1)).is_null() & pl.any_horizontal(has_text)
        if self.header.kind not in ("panel", "facts"):
            too_few = pl.lit(False)
        is_shifted = chunk.select(too_many | too_few).to_series()
        self._report(chunk[ROW], is_shifted, f"not the {self.header.width} cells of the header")
        return chunk.filter(~is_shifted)

    def _typed(self, chunk: pl.DataFrame) -> pl.DataFrame:
        cells = {name: chunk[str(i)] for name, i in (self.header.fields | self.header.amounts).items()}
        rows = chunk[ROW].cast(pl.Int64)
        numbers = {name: cell for name, cell in cells.items() if name in (*self.header.amounts, *_NUMBERS)}
        if "share_pct" in numbers and numbers["share_pct"].dtype == pl.String:
            numbers["share_pct"] = numbers["share_pct"].str.strip_chars_end("% \u00a0")
        columns = self.amounts.read(numbers, rows)
        is_bad = pl.repeat(False, len(chunk), eager=True)
        for name, cell in cells.items():
            read, expected = _READERS.get(name, (values.as_text, "a number"))
            if name not in columns:
                columns[name] = read(cell)
            if columns[name].null_count() > cell.null_count():
                is_unread = columns[name].is_null() & values.is_filled(cell)
                self._report(rows, is_unread, f"{name} {{}} is not {expected}", cell)
                is_bad = is_bad if name in self.header.amounts else is_bad | is_unread
        frame = pl.DataFrame({"row": rows, **columns})
        frame = self._with_keys(frame.filter(~is_bad & pl.any_horizontal(pl.exclude("row").is_not_null())))
        for name in KINDS[self.header.kind][0]:
            if name not in ("amount", "name") and (self.header.kind, name) != ("manifest", "company_id"):
                self._report(frame["row"], frame[name].is_null(), f"no usable {name}")
                frame = frame.drop_nulls(name)
        return frame

    def _with_keys(self, frame: pl.DataFrame) -> pl.DataFrame:
        country = pl.col("country").fill_null("CZ") if "country" in frame else pl.lit("CZ")
        ids = [values.company_ids(pl.col(name), country).alias(name) for name in _IDS if name in frame]
        frame = frame.with_columns(*ids, *([] if self.header.kind == "manifest" else [country.alias("country")]))
        if "fiscal_year" in frame:
            given = ["period_end"] if "period_end" in frame else []
            frame = frame.with_columns(period_end=pl.coalesce(*given, pl.date("fiscal_year", 12, 31)))
        if "period_end" in frame:
            year, last_year = pl.col("period_end").dt.year(), self.options.this_year + 1
            if frame.select((year > last_year).any()).item():
                note("this_year", self.options.this_year)
            frame = frame.with_columns(pl.when(year.is_between(1900, last_year)).then("period_end"))
        return frame.drop("fiscal_year", strict=False)

    def _store(self, frame: pl.DataFrame) -> None:
        kind = self.header.kind
        profile = [name for name in KINDS["companies"][1] if name in frame]
        if kind == "panel" and len(profile) > 1:
            latest = frame.sort("period_end").unique(["country", "company_id"], keep="last")
            self.reading.add_records("companies", latest.select("row", "company_id", *profile, as_of="period_end"))
            frame = frame.drop(set(profile) - {"country"})
        if kind in ("panel", "facts"):
            frame = self._with_units(frame)
        if kind == "facts":
            kind, frame = "panel", self._pivoted(frame)
        elif self.header.is_business_register:
            frame = frame.filter(~pl.col("legal_form").is_in(PERSONAL_FORMS).fill_null(False))
            frame = frame.with_columns(pl.col("^employees$").replace("000", None), source=pl.lit("res"))
        elif kind == "manifest":
            frame = frame.with_columns(file=values.by_value(frame["file"], _relative_path, pl.String))
        elif kind in ("events", "links"):
            name = "event" if kind == "events" else "relation"
            frame = frame.with_columns(values.by_value(frame[name], _snake_case, pl.String).alias(name))
        self.reading.add_records(kind, self._with_positive_costs(frame) if kind == "panel" else frame)

    def _with_positive_costs(self, panel: pl.DataFrame) -> pl.DataFrame:
        """The first rows that have plain costs show whether the table writes them as negatives."""
        telling = [panel[name] for name in _PLAIN_COSTS if name in panel]
        negative, positive = sum((c < 0).sum() for c in telling), sum((c > 0).sum() for c in telling)
        if self.cost_sign is None and (negative or positive) and "is_correction" not in panel:
            self.cost_sign = -1 if negative > 4 * positive else 1
            if self.cost_sign < 0:
                self._warn("costs are written as negatives; their signs were turned")
        costs = set(self.options.costs.use()).intersection(panel.columns) if self.cost_sign == -1 else ()
        return panel.with_columns(-pl.col(name) + 0.0 for name in costs)

    def _with_units(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The unit is the row's, else the one in a column's heading, else the one in the title."""
        if "currency" not in frame and self.title.currency:
            frame = frame.with_columns(currency=pl.lit(self.title.currency))
        if "unit" in frame:
            return frame
        if units := self.header.units:
            names = [name for name in (*self.header.amounts, "amount") if name in frame]
            scaled = (pl.col(name) * units.get(name, self.title.unit or 1) for name in names)
            return frame.with_columns(*scaled, unit=1.0)
        return frame.with_columns(unit=pl.lit(self.title.unit, pl.Float64))

    def _pivoted(self, facts: pl.DataFrame) -> pl.DataFrame:
        """Long facts as panel rows. A repeated fact gets a row of its own, so that it is reported later."""
        names = self.options.amount_names.use()
        items = values.by_value(facts["item"], lambda item: names.get(name_key(item)), pl.String)
        self.unknown_items.update(facts["item"].filter(items.is_null()).unique().head(51))
        facts = facts.with_columns(item=items).drop_nulls(["item", "amount"])
        if "note" in facts:
            facts = facts.with_columns(is_correction=True)
        key = [name for name in facts.columns if name not in ("row", "item", "amount")]
        facts = facts.with_columns(repeat=pl.int_range(pl.len()).over(*key, "item"))
        facts = facts.with_columns(pl.col("row").min().over(*key, "repeat"))
        return facts.drop("repeat").pivot("item", index=["row", *key], values="amount")


def _relative_path(text: str) -> str:
    return posixpath.normpath(text.replace("\\", "/"))


def _snake_case(text: str) -> str:
    return "_".join(fold(text).replace("-", " ").split())
