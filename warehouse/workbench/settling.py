"""What a person decides about a file: its figures, its facts, its portfolio, or that it is not to be used."""

import hashlib
from collections.abc import Iterator, Mapping
from itertools import product

from extract.options import Options
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.disputes import may_be_preferred
from warehouse.workbench.facts import UNITS, typed_facts
from warehouse.workbench.files import may_restore, may_withdraw, saves_about, still_typed
from warehouse.workbench.marts import Marts
from warehouse.workbench.review import Cell, Review
from warehouse.workbench.saves import Kind, Save, folder_of, saving, typed_text
from warehouse.workbench.tables import CORRECTIONS, MANIFEST, write_input


class Settling:
    """The decisions of one person about one row of `filings`. Each returns its Save, or raises a RefusalError."""

    def __init__(self, marts: Marts, options: Options, filing: Row, author: str, form: Mapping[str, str]) -> None:
        if not filing["sha256"] or form.get("sha256") != filing["sha256"]:
            raise RefusalError("file_changed")
        self._marts, self._options, self._filing, self._form = marts, options, filing, form
        self._author, self._note = typed_text(author, "author"), typed_text(form.get("note", ""), "note", False)
        self._name = filing["file"].rpartition("/")[2]
        self._saves = saves_about(marts, filing)

    def figures(self, review: Review, settles: bool) -> Save:
        """Saves the typed figures. With `settles`, the person vouches for the rest, withheld columns included."""
        if review.unreadable:
            raise RefusalError("no_number", review.unreadable[0].text[:40])
        if any(cell.typed is not None for checked in review.failing for cell in checked.cells):
            raise RefusalError("typed_sum_fails")
        if settles and not review.may_be_settled:
            raise RefusalError("not_settled")
        confirmed = [cell for cells in review.withheld for cell in cells if settles and cell.is_editable]
        corrected = {cell.name: cell for cell in (*confirmed, *review.typed) if cell.amount is not None}
        if not corrected and not settles:
            raise RefusalError("nothing_typed")
        save = self._save("figures")
        with saving(self._marts.data, save) as draft:
            if corrections := [self._correction(cell, save) for cell in corrected.values()]:
                write_input(draft / CORRECTIONS, corrections, save, self._options)
            if settles:
                write_input(draft / MANIFEST, [self._entry(save, file_status="checked")], save, self._options)
        return save

    def facts(self, review: Review) -> Save:
        """Saves the company, date, unit or currency. Figures that were typed under the old ones go out of use."""
        if not review.rows:
            raise RefusalError("file_changed")
        return self._keep_facts(typed_facts(self._marts, review, self._form))

    def unit(self) -> Save:
        """Saves another unit for a file whose facts were typed."""
        if not still_typed(self._saves):
            raise RefusalError("file_changed")
        if (unit := self._form.get("unit", "")) not in map(str, UNITS):
            raise RefusalError("nothing_typed", field="unit")
        return self._keep_facts({"unit": int(unit)})

    def preference(self) -> Save:
        """Lets this file's statements win their conflicts. Those that only the other file has stay in use."""
        if not may_be_preferred(self._filing):
            raise RefusalError("file_changed")
        save = self._save("preference")
        return self._keep(save, self._entry(save, file_status="preferred"))

    def taking_back(self) -> Save:
        """Takes back the figures and facts that were typed for the file, which is then as it was first read."""
        if not still_typed(self._saves):
            raise RefusalError("file_changed")
        typed_text(self._note, "note")
        save = self._save("taking_back")
        return self._keep(save, self._entry(save, file_status="in_use"), *self._withdrawn(save, CORRECTIONS, MANIFEST))

    def portfolio(self) -> Save:
        """Saves the name of the portfolio that a ledger is a snapshot of."""
        if not (name := " ".join(self._form.get("portfolio", "").split())[:100]):
            raise RefusalError("nothing_typed", field="portfolio")
        save = self._save("portfolio")
        save.values = {"portfolio": name}
        return self._keep(save, self._entry(save, portfolio=name))

    def withdrawal(self) -> Save:
        """Takes the file out of use, and with it the figures and facts that were typed for it."""
        if not may_withdraw(self._marts, self._filing):
            raise RefusalError("file_changed")
        typed_text(self._note, "note")
        save = self._save("withdrawal")
        typed = self._withdrawn(save, CORRECTIONS, MANIFEST)
        return self._keep(save, self._entry(save, file_status="withdrawn"), *typed)

    def restoral(self) -> Save:
        """Takes a withdrawn file back into use, as it was read."""
        if not may_restore(self._filing, self._saves):
            raise RefusalError("file_changed")
        save = self._save("restoral")
        return self._keep(save, self._entry(save, file_status="in_use"))

    def _keep_facts(self, given: Row) -> Save:
        save = self._save("facts")
        save.values = {name: str(value) for name, value in given.items()}
        return self._keep(save, self._entry(save, **given), *self._withdrawn(save, CORRECTIONS))

    def _save(self, kind: Kind) -> Save:
        return Save(kind, self._author, self._name, self._filing["company_key"], self._filing["sha256"], self._note)

    def _keep(self, save: Save, *entries: Row) -> Save:
        with saving(self._marts.data, save) as draft:
            write_input(draft / MANIFEST, entries, save, self._options)
        return save

    def _entry(self, save: Save, **facts: object) -> Row:
        """A manifest's row. It names the content, so it follows a moved file and says nothing of a new version."""
        return {"file": f"./{self._name}", "sha256": self._filing["sha256"], **facts, "note": save.signed(self._note)}

    def _correction(self, cell: Cell, save: Save) -> Row:
        figure = {name: cell.read[name] for name in ("country", "company_id", "period_end", "item")}
        note = save.signed(self._note or f"checked against {self._name}")
        return figure | {"amount": cell.amount, "unit": cell.read["unit"], "note": note}

    def _withdrawn(self, save: Save, *names: str) -> Iterator[Row]:
        """An entry that withdraws each table of these names which holds something typed for the file."""
        for earlier, name in product(still_typed(self._saves), names):
            if (table := folder_of(self._marts.data, earlier.number) / name).exists():
                content = {"file": f"../{table.parent.name}/{name}"}
                content["sha256"] = hashlib.sha256(table.read_bytes()).hexdigest()
                yield self._entry(save, file_status="withdrawn") | content
