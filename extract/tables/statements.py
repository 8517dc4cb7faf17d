"""A statement as an accountant exports it: marks and labels, then years or the form's own columns."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import permutations

from extract.options import Option
from extract.reading import Heading, Line, Reading, Statement
from extract.tables.headers import FIELDS, name_key
from extract.wording.assembly import Assembler
from extract.wording.heading import read_heading
from extract.wording.text import BLANKS, fold, parse_amount, parse_date, parse_range, parse_unit, whole_number_mark
from extract.wording.wording import YEAR_OR_DATE, column_word, kind_of_title, other_form

_KINDS = {
    **dict.fromkeys(("assets", "aktiva"), "assets"),
    **dict.fromkeys(("liabilities", "pasiva", "equityandliabilities"), "liabilities"),
    **dict.fromkeys(("income", "incomestatement", "pl", "pnl", "profitandloss", "vzz", "vzaz"), "income"),
    **dict.fromkeys(("cashflow", "cf"), "cash_flow"),
}
_STUBS = {
    **dict.fromkeys(("statement", "vykaz", "strana", "side"), "statement"),
    **dict.fromkeys(("mark", "oznaceni", "oznac", "ozn"), "mark"),
    **dict.fromkeys(("label", "nazev", "nazevpolozky", "polozka", "text", "popis", "item"), "label"),
    **dict.fromkeys(("row", "radek", "rad", "cisloradku", "cisrad", "cr", "c"), "number"),
    **{key: name for key, name in FIELDS.items() if name in ("company_id", "unit", "period_end", "currency")},
}
_MARK = re.compile(r"(?:(?:[IVX]{1,4}|[A-Z]|\d{1,2}|[*+]+)[. ]*){1,8}")
_MARK_THEN_LABEL = re.compile(r"((?:(?:[IVX]{1,4}|[A-Z]|\d{1,2}) ?\. ?\+? ?)+|\*+|\+)\s+(\D{4}.*)")
_WORDS = re.compile(rf"{YEAR_OR_DATE.pattern}|[a-z]+|\d+")

Rows = list[tuple[int, list[str]]]


@dataclass
class _Column:
    words: set[str] = field(default_factory=set)
    year: int | None = None
    period_end: date | None = None
    period_start: date | None = None


@dataclass
class _Block:
    """The rows under one header."""

    above: list[str]
    columns: dict[int, _Column] = field(default_factory=dict)
    stubs: dict[str, int] = field(default_factory=dict)
    rows: Rows = field(default_factory=list)


def read_statements(sheet_name: str, rows: Rows, decimal_mark: Option[str | None], reading: Reading) -> list[Statement]:
    """The statements of one sheet. Cells that are not numbers are reported to `reading`."""
    blocks = _blocks(rows)
    if blocks and (reason := other_form(fold(" ".join(cell for _, cells in rows for cell in cells)))):
        reading.status, reading.reason = "unsupported", reason
        return []
    texts = [cells[i] for block in blocks for _, cells in block.rows for i in block.columns]
    has_separators = any("." in text or "," in text for text in texts)
    mark = (decimal_mark.use() if has_separators else None) or whole_number_mark(texts)
    assemblers: dict[object, Assembler] = {}
    title = Heading()
    for index, block in enumerate(blocks):
        above = [*block.above, sheet_name] if index == 0 else [*block.above]
        own = read_heading(above)
        own.fill_from(title, "company_id", "name", "unit", "currency", "period_end")
        title = own
        kind = next(filter(None, map(_kind, [*reversed(block.above), *above[len(block.above) :]])), None)
        _drop_rival_columns(block, reading)
        for period, (roles, dates) in _periods(block).items():
            heading = replace(title, **dates) if dates else title
            if heading.period_end is None and title.period_end and heading.fiscal_year:
                heading.period_end = _same_day_in(heading.fiscal_year, title.period_end)
            _assemble(block, roles, heading, kind, mark, assemblers, period, reading)
    statements = [statement for assembler in assemblers.values() for statement in assembler.finish()]
    statements = _without_unfilled_years(statements)
    years = [statement.heading.year for statement in statements]
    for statement, year in zip(statements, years, strict=True):
        statement.years_back = max(filter(None, years)) - year if year else 0
    if (
        texts
        and not (statements or reading.status)
        and all("label" not in block.stubs for block in blocks if "mark" in block.stubs)
        and any("mark" in block.stubs for block in blocks)
    ):
        reading.needs_review("marks alone do not tell the statement: add labels or a column named statement")
    return statements


def _drop_rival_columns(block: _Block, reading: Reading) -> None:
    """Columns with one heading and different figures."""
    contents = {i: [cells[i] for _, cells in block.rows] for i in block.columns}
    rivals = {
        i
        for i, j in permutations(block.columns, 2)
        if block.columns[i].year and block.columns[i] == block.columns[j] and contents[i] != contents[j]
    }
    for index in rivals:
        reading.needs_review(f"several columns are headed {block.columns[index].year}; keep one")
        block.stubs[f"rival {index}"] = index  # so that its cells are taken for no label
        del block.columns[index]


def _without_unfilled_years(statements: list[Statement]) -> list[Statement]:
    """Beside years with figures, one of zeros is a template that was not filled in."""
    filled = {own.heading.year for own in statements if any(ln.current or ln.prior or ln.doubtful for ln in own.lines)}
    return [own for own in statements if own.heading.year in filled or not filled]


def _assemble(
    block: _Block,
    roles: dict[str, int],
    heading: Heading,
    kind: str | None,
    decimal_mark: str,
    assemblers: dict[object, Assembler],
    period: object,
    reading: Reading,
) -> None:
    started = set()
    for number, cells in block.rows:
        own = _row_heading(cells, block.stubs, heading)
        key = (period, own.company_id, own.period_end if "period_end" in block.stubs else None)
        assembler = assemblers.setdefault(key, Assembler("table"))
        if key not in started:
            started.add(key)
            if kind or assembler.open is None:
                assembler.close(own, has_title=True)
            if kind:
                assembler.turn_to(kind)
        mark, label = _stub(cells, block)
        amounts = {role: parse_amount(cells[i], decimal_mark) for role, i in roles.items()}
        unread = [role for role, i in roles.items() if amounts[role] is None and fold(cells[i]) not in BLANKS]
        is_blank = not any(cells[i] for i in block.columns)
        named = _KINDS.get(name_key(cells[block.stubs["statement"]])) if "statement" in block.stubs else None
        if named := named or (_kind(label) if is_blank and label and not mark else None):
            assembler.turn_to(named)
        if mark or label:
            line = Line(mark, label, row=number, doubtful=" ".join(unread) or None)._replace(**amounts)  # type: ignore[arg-type]
            if assembler.add(line) and unread:
                reading.needs_review(f"row {number}: {cells[roles[unread[0]]][:40]!r} is not a number")


def _kind(text: str) -> str | None:
    return _KINDS.get(name_key(text)) or kind_of_title(fold(text))


def _row_heading(cells: list[str], stubs: dict[str, int], heading: Heading) -> Heading:
    given = {name: cells[i] for name, i in stubs.items() if cells[i]}
    own = Heading(
        company_id=given["company_id"].replace(" ", "").zfill(8) if "company_id" in given else None,
        unit=parse_unit(given.get("unit", "")),
        currency=given.get("currency", "").upper().replace("KČ", "CZK") or None,
        period_end=None if heading.fiscal_year else parse_date(given.get("period_end", "")),
    )
    own.fill_from(heading)
    return own


def _blocks(rows: Rows) -> list[_Block]:
    blocks: list[_Block] = []
    above: list[str] = []
    for number, cells in rows:
        found = _captions(cells, is_inside_table=bool(blocks and blocks[-1].rows))
        if found:
            if not blocks or blocks[-1].rows:
                blocks.append(_Block(above + (_take_title_rows(blocks[-1]) if blocks else [])))
            _add_header_row(blocks[-1], cells, found)
            above = []
        elif not blocks:
            above += filter(None, cells)
        elif any(len(cell) > 1 for cell in cells):  # which leaves out the form's "a b c 1 2 3"
            blocks[-1].rows.append((number, cells))
    return [block for block in blocks if block.rows]


def _take_title_rows(block: _Block) -> list[str]:
    """Rows after a table's last one belong to the title of the next."""
    taken: list[str] = []
    while block.rows:
        cells = block.rows[-1][1]
        if _stub(cells, block)[0] or any(parse_amount(cells[i]) is not None for i in block.columns):
            break
        taken[:0] = filter(None, block.rows.pop()[1])
    return taken


def _captions(cells: list[str], is_inside_table: bool) -> dict[int, _Column]:
    found = {}
    others = []
    stubs = {_STUBS.get(name_key(cell)) for cell in cells if len(cell) > 1} - {None}
    has_stub = bool(stubs - {"period_end"})
    for index, cell in enumerate(cells):
        if cell and name_key(cell) not in _STUBS:
            if (index or has_stub) and (column := _caption(fold(cell))):
                found[index] = column
            else:
                others.append(cell)
    if any(parse_amount(cell) is not None and len(cell) > 1 for cell in others):
        return {}
    if any(column.words for column in found.values()):
        return found
    if stubs and not has_stub and len(found) == 1:  # a title: "ke dni", and the date in the next cell
        return {}
    # Amounts can look like years, but they stand beside a label.
    is_named = has_stub or all(map(_kind, others))
    years = {column.year for column in found.values()}
    return found if is_named or (not is_inside_table and len(years) > 1) else {}


def _caption(folded: str) -> _Column | None:
    if "%" in folded:
        return None
    column = _Column()
    if period := parse_range(folded):
        folded = f"{' '.join(re.findall(r'[a-z]{3,}', folded))} {period[1]}"
        column.period_start = period[0]
    for token in _WORDS.findall(re.sub(r"^((?:19|20)\d\d)[.,]0+$", r"\1", folded)):
        if YEAR_OR_DATE.fullmatch(token):
            column.period_end = parse_date(token)
            column.year = column.period_end.year if column.period_end else int(token[-4:])
        elif token != "fy" and (meaning := column_word(token)) != "filler":
            if meaning is None:
                return None
            column.words.add(meaning)
    return column if column.words or column.year else None


def _add_header_row(block: _Block, cells: list[str], found: dict[int, _Column]) -> None:
    for index, cell in enumerate(cells):
        if index in found:
            column = block.columns.setdefault(index, _Column())
            column.words |= found[index].words
            column.year = found[index].year or column.year
            column.period_end = found[index].period_end or column.period_end
            column.period_start = found[index].period_start or column.period_start
        if len(cell) > 1 and (stub := _STUBS.get(name_key(cell))):
            block.stubs[stub] = index
        elif cell and not (index in found and found[index].period_start):
            block.above.append(cell if index not in found else re.sub(YEAR_OR_DATE, "", cell))


def _periods(block: _Block) -> dict[object, tuple[dict[str, int], dict]]:
    """For each statement in the block: its amount columns by role, and the dates they carry."""
    columns = dict(sorted(block.columns.items()))
    if all(column.year and not column.words - {"net"} for column in columns.values()):
        return {
            (c.year, c.period_end): (
                {"current": i},
                {"fiscal_year": c.year, "period_end": c.period_end, "period_start": c.period_start},
            )
            for i, c in columns.items()
        }
    roles: dict[str, int] = {}
    for index, column in sorted(columns.items(), key=lambda pair: not pair[1].words & {"current", "prior"}):
        part = next((word for word in ("gross", "correction") if word in column.words), None)
        period = next((word for word in ("prior", "current") if word in column.words), None)
        if not (part and period == "prior"):
            roles.setdefault(part or period or ("prior" if "current" in roles else "current"), index)
    dated = next((columns[roles[r]] for r in ("current", "gross") if r in roles and columns[roles[r]].year), None)
    dates = {"fiscal_year": dated.year, "period_end": dated.period_end} if dated else {}
    dates |= {"period_start": dated.period_start} if dated and dated.period_start else {}
    return {None: (roles, dates)}


def _stub(cells: list[str], block: _Block) -> tuple[str | None, str | None]:
    skipped = {*block.columns, *(i for name, i in block.stubs.items() if name not in ("mark", "label"))}
    texts = [cell for i, cell in enumerate(cells) if cell and i not in skipped]
    label = cells[block.stubs["label"]] if "label" in block.stubs else ""
    label = label or next((text for text in texts if not _MARK.fullmatch(text) and re.search(r"[^\W\d]{3}", text)), "")
    before = texts[: texts.index(label)] if label in texts and "mark" not in block.stubs else texts
    if "mark" in block.stubs and label and block.stubs["mark"] > cells.index(label):
        before = [cells[block.stubs["mark"]]]
    elif label in before:
        before = before[: before.index(label)]
    mark = " ".join(text for text in before if _MARK.fullmatch(text.upper().lstrip("'")))
    if not mark and (split := _MARK_THEN_LABEL.fullmatch(label)):
        mark, label = split[1].strip(), split[2]
    return mark or None, label or None


def _same_day_in(year: int, day: date) -> date:
    return day.replace(year=year, day=28 if (day.month, day.day) == (2, 29) and year % 4 else day.day)
