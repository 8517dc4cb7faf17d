"""A sheet's blocks as tables of statements: their titles, and the statement, company and unit of each row."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from extract.grid import Grid, Row
from extract.reading import Caption, Heading, Line
from extract.text import fold, parse_amount
from transform.interpret.assembly import BALANCE_SHEET
from transform.interpret.periods import same_day_in
from transform.interpret.records import values
from transform.interpret.sheets.blocks import Block, blocks_of, is_number, kind_named, side_by_side, turned
from transform.interpret.sheets.stubs import settle_stubs
from transform.interpret.table import Column, Part, Table
from transform.interpret.titles import read_title
from transform.lexicon import lexicon
from transform.lexicon.dates import parse_date
from transform.lexicon.heading import is_other_name
from transform.lexicon.names import FIELD_NAMES, IGNORE, is_slovak, meaning_of
from transform.lexicon.units import parse_unit, read_unit, without_unit
from transform.lexicon.wording import kind_of_row
from transform.prove.statement_check import LONGEST_LIST

_SHARED_FACTS = ("company_id", "name", "unit", "currency", "period_end", "fiscal_year", "is_consolidated", "is_interim")


@dataclass
class _Stub:
    """What a row says beside its amounts."""

    mark: str | None
    label: str | None
    facts: dict[str, str]  # from columns such as IČO and Jednotka
    is_blank: bool
    item: str | None = None  # by the names that tables use
    kind: str | None = None
    has_unknown_unit: bool = False


def tables_of(sheet: Grid, cover: Heading, names: Mapping[str, str], statement_of: Mapping[str, str]) -> list[Table]:
    """`names` has the item of each known label, and `statement_of` the statement of each item."""
    rows, source_rows = turned(sheet.rows, names) or (sheet.rows, {})
    across = [blocks_of(part, sheet.place, names) for part in side_by_side(rows, names)]
    notes = read_title([sheet.name, *(text for blocks in across for block in blocks for text in block.below)])
    first = Heading(company_id=notes.company_id, unit=notes.unit, currency=notes.currency)
    first.fiscal_year = read_title([sheet.name]).fiscal_year
    tables = []
    for blocks in across:
        title = first
        for block in blocks:
            settle_stubs(block)
            block.rows = [row for row in block.rows if any(block.stub(row)) or any(map(is_number, row.cells))]
            stubs = _stubs(block)
            title = _title(block, stubs, title, cover)
            first = title if blocks is across[0] and block is blocks[0] else first
            columns = _columns(block, stubs, source_rows)
            _forget_numbering(stubs)
            _name_items(stubs, names)
            _name_kinds(stubs, [*reversed(block.above), sheet.name], statement_of)
            if columns:
                has_years = any(column.caption.year for column in columns)
                parts = _parts(stubs, block.rows, has_years)
                tables.append(Table(block, title, "table", columns, parts, block.above))
                tables[-1].unknown_units = {row: s.facts["unit"] for row, s in enumerate(stubs) if s.has_unknown_unit}
    return tables


def _title(block: Block, stubs: list[_Stub], before: Heading, cover: Heading) -> Heading:
    title = read_title(block.above, may_have_scale_elsewhere=True)
    for earlier in (before, cover):
        is_same = not is_other_name(title.name, earlier.name) and title.company_id in (None, earlier.company_id)
        if title.year and not title.period_end and earlier.period_end:
            title.period_end = same_day_in(title.year, earlier.period_end)
        title.fill_from(earlier, *(_SHARED_FACTS if is_same else ("unit", "currency")))
    title.unit = title.unit or read_title(block.above).unit
    labels = dict.fromkeys(stub.label or "" for stub in stubs)
    if title.currency != "CZK" and is_slovak([*filter(kind_named, block.above), *labels]):
        title.country = "SK"
    return title


def _columns(block: Block, stubs: list[_Stub], source_rows: dict[int, int]) -> list[Column]:
    columns = []
    for position in (p for p in range(len(block.rows[0].cells) if block.rows else 0) if p not in block.stubs.values()):
        cells = ((row.cells[position], stub.mark or "") for row, stub in zip(block.rows, stubs, strict=True))
        if position in block.captions or any(is_number(cell) and cell.text not in mark.split() for cell, mark in cells):
            heading = block.headings.get(position, "")
            caption = block.captions.get(position, Caption())
            caption.aside = "percent" if "%" in heading else caption.aside
            columns.append(column := Column.of(block, position, caption, heading))
            column.stated, column.source_row = read_unit(heading), source_rows.get(position)
    return columns


def _stubs(block: Block) -> list[_Stub]:
    stubs: list[_Stub] = []
    for row in block.rows:
        facts = {name: text for name, position in block.stubs.items() if (text := row.cells[position].text)}
        if stubs and "company_id" in block.stubs and not facts.keys() & {"company_id", "name"}:
            # A company may be named once for all its rows, as a merged cell does.
            facts |= {name: text for name, text in stubs[-1].facts.items() if name in ("company_id", "name")}
        if "period_end" in facts and isinstance(day := row.cells[block.stubs["period_end"]].value, date):
            facts["period_end"] = day.isoformat()
        stubs.append(_Stub(*block.stub(row), facts, not any(row.cells[position].text for position in block.captions)))
    return stubs


def _forget_numbering(stubs: list[_Stub]) -> None:
    """A list that numbers its own rows has none of a form's marks."""
    is_numbered = all(stub.label and (stub.mark or "0").replace(".", "").isdecimal() for stub in stubs)
    for stub in stubs if is_numbered and len(stubs) <= LONGEST_LIST else ():
        stub.mark = None


def _name_items(stubs: list[_Stub], names: Mapping[str, str]) -> None:
    parent = None
    for stub in stubs:
        label = fold(stub.label or "")
        opening = next(
            (tag for tag in lexicon().find(label, "detail_row") if not label[: tag.start].strip(" -(*•")), None
        )
        if opening:
            rest = label[opening.end :].lstrip(" :,-)")
            stub.item = next((tag.value for tag in lexicon().find(rest, f"part_of_{parent}")), meaning_of(rest, names))
        else:
            parent = stub.item = meaning_of(stub.label or "", names) or meaning_of(without_unit(label), names)
        unit = stub.facts.get("unit", "")
        is_unstated = stub.item and (unit.startswith("#") or lexicon().meaning(unit, "missing") is not None)
        is_no_money = (any(map(str.isalpha, unit)) or "%" in unit) and not is_unstated and not parse_amount(unit)
        is_unread = is_no_money and bool(without_unit(fold(unit)) or not read_unit(unit).unit)
        is_unread |= any(map(str.isdecimal, unit)) and not is_unstated and not parse_unit(unit)
        is_of_a_statement = bool(stub.mark) or stub.item not in (None, IGNORE, *FIELD_NAMES)
        stub.has_unknown_unit = is_unread and is_of_a_statement and not _is_other_measure(unit)
        if stub.item in FIELD_NAMES or is_unread:
            stub.item = IGNORE


def _is_other_measure(unit: str) -> bool:
    """As pieces, tonnes or crowns for each are."""
    return "/" in unit or lexicon().has(unit, "no_money_unit")


def _name_kinds(stubs: list[_Stub], titles: list[str], statement_of: Mapping[str, str]) -> None:
    """Gives each row its statement, which holds until a title, an opening row or a known item shows another."""
    kind = next(filter(None, map(kind_named, titles)), None)
    for index, stub in enumerate(stubs):
        by_name = statement_of.get(stub.item or "")
        is_title = stub.is_blank and not stub.mark
        stated = kind_named(statement := stub.facts.get("statement", ""))
        if stated == "assets" and kind in BALANCE_SHEET and not lexicon().has(statement, "statement_name"):
            stated = None  # "Rozvaha" on every row leaves the side to the rows
        if given := stated or (kind_named(stub.label or "") if is_title else None):
            kind = given
        elif kind == "income" and by_name == "cash_flow" and _next_kind(stubs, index, statement_of) == kind:
            stub.item = None  # both statements have such a row, as with the change in inventories
        elif kind == "cash_flow" and stub.item != "total_assets" and (stub.mark or by_name != "liabilities"):
            stub.item = stub.item if by_name == kind or stub.item == IGNORE else None
        elif kind == "liabilities" and stub.item == "net_income" and _next_kind(stubs, index, statement_of) == kind:
            stub.item = "current_year_result"  # liabilities follow, so it is the profit within equity
        else:
            by_name = by_name if not stub.mark or kind in (None, "other") else None
            kind = kind_of_row(fold(stub.label or "")) or by_name or kind
        stub.kind = kind
    first_known = next((stub.kind for stub in stubs if stub.kind not in (None, "other")), None)
    filled = {(stub.kind, stub.item) for stub in stubs if stub.item and not stub.is_blank}
    for stub in stubs:
        if stub.is_blank and (stub.kind, stub.item) in filled:
            stub.item = IGNORE  # it heads a section whose total stands below
        stub.kind = stub.kind or first_known
        if not stub.item and not stub.mark:  # such as accruals, which both sides have
            stub.item = lexicon().meaning(stub.label or "", f"row_of_{stub.kind}")


def _next_kind(stubs: list[_Stub], index: int, statement_of: Mapping[str, str]) -> str | None:
    items = (stubs[later].item or "" for later in range(index + 1, len(stubs)))
    return next((statement_of[item] for item in items if item in statement_of), None)


def _parts(stubs: list[_Stub], rows: list[Row], has_years: bool) -> list[Part]:
    """The rows by statement and company. Those of a table in which no row is known are of the kind ""."""
    is_known = any(
        s.kind not in (None, "other") and (s.item or s.mark or kind_of_row(fold(s.label or ""))) for s in stubs
    )
    parts: dict[object, Part] = {}
    for index, (stub, row) in enumerate(zip(stubs, rows, strict=True)):
        if stub.item != IGNORE and (stub.kind != "other" or not is_known):
            stated, kind = _row_heading(stub, has_years), stub.kind or "" if is_known else ""
            part = parts.setdefault((kind, stated.company_id, stated.name, stated.period_end), Part(kind, {}, stated))
            if all(stubs[earlier].is_blank for earlier in part.lines):
                part.heading.fill_from(stated, "unit", "currency")
            part.lines[index] = Line(stub.mark, stub.label, stub.item, row=row.number)
            part.units |= {index: stated.unit} if stated.unit else {}
    return list(parts.values())


def _row_heading(stub: _Stub, has_years: bool) -> Heading:
    facts = stub.facts
    heading = read_unit(facts.get("unit") or stub.label or "")
    heading.unit = heading.unit or parse_unit(facts.get("unit", ""))
    if currency := facts.get("currency"):
        heading.currency = read_unit(currency).currency or currency.upper()
    heading.company_id = values.company_id(facts["company_id"]) if "company_id" in facts else None
    heading.name = facts.get("name")
    heading.period_end = None if has_years else parse_date(facts.get("period_end", ""))
    return heading
