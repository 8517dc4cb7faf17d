"""The tables of statements on a sheet, above or beside each other, with their titles and column headings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from extract.findings import Place
from extract.grid import BLANK, Cell, Grid, Row
from extract.reading import Caption
from extract.text import fold, is_amount
from transform.interpret.records.values import company_id
from transform.lexicon import lexicon
from transform.lexicon.captions import column_caption
from transform.lexicon.dates import parse_date
from transform.lexicon.heading import has_id_label, is_id_label
from transform.lexicon.names import FIELD_NAMES, is_item, meaning_of, named_exactly
from transform.lexicon.units import read_unit, without_unit
from transform.lexicon.wording import kind_of_title

_STUB_FIELDS = {"item": "label", **{name: name for name in ("company_id", "unit", "period_end", "currency")}}
_MARK = re.compile(r"(?![A-Z]+[A-HJ-UWYZ])(?:(?:[IVX]{1,4}|[A-Z]|\d{1,2}|[*+]+)[. ]*){1,8}")
_MARK_THEN_LABEL = re.compile(r"((?:(?:[IVX]{1,4}|[A-Z]|\d{1,2}) ?\. ?\+? ?)+|\*+|\+)\s+(\D{4}.*)")
_BOXED_ID = re.compile(r"\d( +\d){7}")  # a digit to each box of the form
_ID = re.compile(r"\d{6,8}(\.0)?|\d{2,3} \d{2,3} \d{3}")
_WORDY = re.compile(r"[^\W\d_]{3}")


@dataclass
class Block(Grid):
    """The rows under one header."""

    captions: dict[int, Caption] = field(default_factory=dict)
    headings: dict[int, str] = field(default_factory=dict)  # as they are written
    stubs: dict[str, int] = field(default_factory=dict)  # where the columns that hold no amounts are

    def stub(self, row: Row) -> tuple[str | None, str | None]:
        """A row's mark and label."""
        cells = row.texts
        skipped = {*self.captions, *(i for name, i in self.stubs.items() if name not in ("mark", "label"))}
        texts = [cell for i, cell in enumerate(cells) if cell and i not in skipped]
        worded = (text for text in texts if not _MARK.fullmatch(text) and re.search(r"[^\W\d]{2}", text))
        label = (cells[self.stubs["label"]] if "label" in self.stubs else "") or next(worded, "")
        before = texts[: texts.index(label)] if label in texts else texts
        if "mark" in self.stubs and label and self.stubs["mark"] > cells.index(label):
            before = [cells[self.stubs["mark"]]]
        before = [text for text in before if not text.isdecimal() or "mark" in self.stubs]
        mark = " ".join(text for text in before if _MARK.fullmatch(text.upper().lstrip("'")))
        if not mark and (split := _MARK_THEN_LABEL.fullmatch(label)):
            mark, label = split[1].strip(), split[2]
        return mark or None, label or None


def kind_named(text: str) -> str | None:
    """The statement that a text names. A balance sheet opens with its assets, unless only the other side is named."""
    text = text.partition(" / ")[0] if lexicon().meaning(text.partition(" / ")[0], "statement_name") else text
    kind = lexicon().meaning(text, "statement_name") or kind_of_title(fold(text))
    sides = {tag.value for tag in lexicon().find(text, "statement_name")} if kind == "assets" else set()
    return "liabilities" if sides == {"liabilities"} else kind


def is_number(cell: Cell) -> bool:
    text = cell.text.removesuffix("%").strip()
    return isinstance(cell.value, float | int) or is_amount(text)


def is_mark(text: str) -> bool:
    return bool(_MARK.fullmatch(text))


def _stub_named(text: str, names: Mapping[str, str]) -> str | None:
    """What a column with this heading holds, if that is no amount."""
    return _STUB_FIELDS.get(named_exactly(text, names) or "") or lexicon().meaning(text, "stub")


def _first_field(row: Row, names: Mapping[str, str]) -> str | None:
    meaning = named_exactly(next(filter(None, row.texts), ""), names)
    return meaning if meaning in FIELD_NAMES else None


def side_by_side(rows: list[Row], names: Mapping[str, str]) -> list[list[Row]]:
    """The sheet once for each table across it, with the other columns blank."""
    headers = (_captions(row, names, is_inside_table=False) for row in rows)
    headed = ([p for p, caption in sorted(header.items()) if caption.aside != "reference"] for header in headers)
    neighbours = {pair for positions in headed for pair in pairwise(positions)}
    cuts = {_cut_between(rows, left, right) for left, right in neighbours if _has_labels_between(rows, left, right)}
    if not cuts:
        return [rows]
    return [
        [Row(row.number, [cell if start <= p < end else BLANK for p, cell in enumerate(row.cells)]) for row in rows]
        for start, end in pairwise([0, *sorted(cuts), len(rows[0].cells)])
    ]


def _has_labels_between(rows: list[Row], left: int, right: int) -> bool:
    return any(
        sum(bool(_WORDY.search(row.cells[position].text)) and is_number(row.cells[right]) for row in rows) > 1
        for position in range(left + 1, right)
    )


def _cut_between(rows: list[Row], left: int, right: int) -> int:
    """After the last column of the left table's numbers."""
    for position in range(left + 1, right):
        cells = [row.cells[position] for row in rows if row.cells[position].text]
        if not cells or 2 * sum(map(is_number, cells)) < len(cells):
            return position
    return left + 1


def turned(rows: list[Row], names: Mapping[str, str]) -> tuple[list[Row], dict[int, int]] | None:
    """A table with a row for each year and a column for each item, as the usual one. Also each new column's row.

    The number of a new row is the position of the column that it was.
    """
    for index, header in enumerate(rows[:30]):
        meanings = [meaning_of(text, names) or meaning_of(without_unit(fold(text)), names) for text in header.texts]
        if "company_id" in meanings or sum(name not in (None, *FIELD_NAMES) for name in meanings) < 2:
            continue
        when = next((p for p, name in enumerate(meanings) if name in ("fiscal_year", "period_end")), 0)
        years = [row for row in rows[index + 1 :] if (caption := column_caption(row.cells[when].text)) and caption.year]
        if not years or any(is_number(cell) or parse_date(cell.text) for cell in header.cells):
            continue
        units = rows[index + 1].texts if _is_row_of_units(rows[index + 1], names) else [""] * len(header.cells)
        notes = [row for row in rows if row.number > years[-1].number and not any(map(is_number, row.cells))]
        above, below = (
            [Row(row.number, [Cell(" ".join(phrases(row, names))), *[BLANK] * len(years)]) for row in part]
            for part in (rows[:index], notes)
        )
        body = [
            Row(p, [Cell(f"{text} ({units[p]})" if units[p] else text), *(year.cells[p] for year in years)])
            for p, text in enumerate(header.texts)
            if p != when and text and meanings[p] not in FIELD_NAMES
        ]
        new_header = Row(when, [Cell("label"), *(year.cells[when] for year in years)])
        return [*above, new_header, *body, *below], {position: y.number for position, y in enumerate(years, start=1)}
    return None


def blocks_of(rows: list[Row], place: Place, names: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = []
    above: list[str] = []
    header_rows: list[Row] = []
    for row in (row for row in _ids_named(rows) if any(row.texts)):
        has_begun = bool(blocks and blocks[-1].rows)
        if _captions(row, names, is_inside_table=has_begun):
            if not blocks or has_begun:
                blocks.append(Block(place, above=_take_title_rows(blocks[-1], names) if blocks else above))
                header_rows = []
            header_rows.append(row)
            _read_header(blocks[-1], header_rows, names)
        elif not blocks:
            above += phrases(row, names)
        elif not has_begun and _is_row_of_units(row, names):
            for position in blocks[-1].captions:
                blocks[-1].headings[position] += f" {row.cells[position].text}"
        elif not has_begun and (facts := _facts_of_columns(row, blocks[-1], names)) is not None:
            for position, fact in facts.items():
                blocks[-1].captions[position].fill_from(fact)
        elif not _is_column_numbering(row.texts, has_begun):
            blocks[-1].rows.append(row)
    if blocks:
        blocks[-1].below = _take_title_rows(blocks[-1], names)
    return [block for block in blocks if block.rows]


def _ids_named(rows: list[Row]) -> list[Row]:
    """A form's title block has the IČO in a box below its name. A table has more of them below that."""
    top = [Row(row.number, list(row.cells)) for row in rows[:15]]
    for index, (upper, lower) in enumerate(pairwise(top)):
        for position, (name, value) in enumerate(zip(upper.texts, map(_unboxed, lower.texts), strict=True)):
            if _ID.fullmatch(value) and is_id_label(name):
                is_column = any(_ID.fullmatch(row.cells[position].text) for row in rows[index + 2 : index + 4])
                if not is_column and sum(map(bool, upper.texts)) < 4 and not any(map(_heads_amounts, upper.texts)):
                    upper.cells[position], lower.cells[position] = BLANK, Cell(f"IČO: {company_id(value)}")
    return top + rows[15:]


def _heads_amounts(text: str) -> bool:
    return (caption := column_caption(text)) is not None and caption != Caption()


def _unboxed(text: str) -> str:
    return text.replace(" ", "") if _BOXED_ID.fullmatch(text) else text


def phrases(row: Row, names: Mapping[str, str]) -> list[str]:
    """The texts of a row of a title. A fact's name may stand in one cell and its value in the next."""
    texts = [_unboxed(text) for text in row.texts if text]
    for index, (name, value) in enumerate(pairwise(list(texts))):
        fact = named_exactly(name, names)
        if _ID.fullmatch(value) and (fact == "company_id" or has_id_label(name)):
            texts[index] = f"IČO: {company_id(value)}"
        elif fact in ("unit", "currency", "fiscal_year", "period_end"):
            texts[index] = f"{name.rstrip(':')}: {value}"
        elif lexicon().meaning(name, "unrelated_fact") is not None:
            texts[index : index + 2] = f"{name.rstrip(':')}: {value}", ""
    return [text for text in texts if text]


def _is_unit(text: str) -> bool:
    return len(text) < 25 and not without_unit(fold(text)).strip("% ")


def _is_row_of_units(row: Row, names: Mapping[str, str]) -> bool:
    cells = [cell for cell in row.cells if cell.text and not _stub_named(cell.text, names)]
    units = sum(_is_unit(cell.text) for cell in cells)
    return units > max(len(cells) / 2, 1) and not any(map(is_number, cells))


def _facts_of_columns(row: Row, block: Block, names: Mapping[str, str]) -> dict[int, Caption] | None:
    """What a row such as "Počet měsíců" or "Typ závěrky" says of each column. None for any other row."""
    name, texts = next(filter(None, row.texts)), {position: row.cells[position].text for position in block.captions}
    fact = next((tag.value for tag in lexicon().find(name, "column_fact") if tag.start == 0), _first_field(row, names))
    if fact == "months":
        return {position: Caption(months=int(text)) for position, text in texts.items() if text.isdecimal()}
    if fact and not any(map(is_number, row.cells)):
        return {position: caption for position, text in texts.items() if (caption := column_caption(text))}
    return None


def _is_column_numbering(texts: list[str], has_begun: bool) -> bool:
    return all(len(text) < 2 for text in texts) and (not has_begun or "b" in texts)


def _take_title_rows(block: Block, names: Mapping[str, str]) -> list[str]:
    """Rows after a table's last one belong to the title of the next."""
    taken: list[str] = []
    while block.rows:
        row = block.rows[-1]
        is_fact = phrases(row, names) != [text for text in row.texts if text]
        if not is_fact and (block.stub(row)[0] or any(is_number(row.cells[position]) for position in block.captions)):
            break
        taken[:0] = phrases(block.rows.pop(), names)
    return taken


def _captions(row: Row, names: Mapping[str, str], is_inside_table: bool) -> dict[int, Caption]:
    """Those of a row of column headings. Any other row has none."""
    texts = {position: text for position, text in enumerate(row.texts) if text}
    ids = {position: text for position, text in texts.items() if _ID.fullmatch(text)}
    if len(ids) > 1 and _first_field(row, names) == "company_id":
        return {position: Caption(company_id=company_id(text)) for position, text in ids.items()}
    if any(len(text) > 1 and is_number(row.cells[p]) and not column_caption(text) for p, text in texts.items()):
        return {}
    if any(
        _stub_named(name, names) in ("unit", "currency") and _is_unit(value) for name, value in pairwise(texts.values())
    ):
        return {}  # facts of a title
    stubs = {_stub_named(text, names) for text in texts.values() if len(text) > 1 and not _MARK.fullmatch(text)} - {
        None
    }
    has_stub = bool(stubs - {"period_end", "company_id", "remark", "name"}) or stubs > {"company_id"}
    captions, others = {}, []
    for position, text in ((position, text) for position, text in texts.items() if not _stub_named(text, names)):
        if (position or has_stub) and (caption := column_caption(text)) is not None and not is_item(text, names):
            captions[position] = caption
        else:
            others.append(text)
    if not captions or any(is_number(Cell(text)) and len(text) > 1 for text in others):
        return {}
    years = [caption.year for caption in captions.values() if caption.year]
    has_only_titles = all(map(kind_named, others))
    if any(caption.part or caption.period for caption in captions.values()):
        is_header = True
    elif not years:  # such as "Skutečnost" and "Plán" over the years
        is_header = len(captions) > 1 and all(kind_named(text) or read_unit(text).unit for text in others)
    elif len(captions) == 1 and not has_stub:  # a lone date may be the title's
        is_lone_year = not others and not is_inside_table and texts[min(captions)].isdecimal()
        is_header = not stubs and ((bool(others) and has_only_titles) or is_lone_year)
    elif has_stub or has_only_titles or not any(is_number(row.cells[position]) for position in captions):
        is_header = True
    else:  # amounts can look like years, but they stand beside a row's label
        is_run = len(years) > 1 and all(abs(one - other) <= 1 for one, other in pairwise(years))
        is_row = any(_MARK.fullmatch(text) or is_item(text, names) for text in others)
        is_long_run = is_run and len(set(years)) == len(years) > 2  # which no row of amounts is
        is_header = is_long_run or (not is_row and (is_run or not is_inside_table))
    return captions if is_header else {}


def _read_header(block: Block, rows: list[Row], names: Mapping[str, str]) -> None:
    """A heading spans the blank cells to its right that have another heading under them."""
    levels = [_captions(row, names, is_inside_table=False) for row in rows]
    block.captions, block.headings = {}, {}
    for depth, (row, captions) in reversed(list(enumerate(zip(rows, levels, strict=True)))):
        if _first_field(row, names) == "period_start":
            captions.update({position: Caption(start=caption.end) for position, caption in captions.items()})
        lower = {position for level in levels[depth + 1 :] for position in level}
        spanning: int | None = None
        for position, text in enumerate(row.texts):
            spanning = position if position in captions else spanning if position in lower and not text else None
            if spanning is not None:
                block.captions.setdefault(position, Caption()).fill_from(replace(captions[spanning]))
                block.headings[position] = f"{row.cells[spanning].text} {block.headings.get(position, '')}".strip()
    block.captions = dict(sorted(block.captions.items()))
    for position, text in enumerate(texts := rows[-1].texts):
        if len(text) > 1 and (stub := _stub_named(text, names)):
            names_its_row = stub == "period_end" and sum(map(bool, texts)) == len(levels[-1]) + 1
            if not names_its_row and not any(caption.company_id for caption in levels[-1].values()):
                block.stubs[stub] = position
        elif text and position not in levels[-1] and text not in block.above:
            block.above.append(text)
            block.headings.setdefault(position, text)
