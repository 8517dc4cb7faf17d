"""Fields that no heading names outright: they follow from a heading's words, the other columns and the first cells."""

import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path

from transform.interpret.records.events import (
    Meaning,
    ends_of,
    event_in_heading,
    event_meaning,
    is_about_events,
    relation_meaning,
)
from transform.lexicon.dates import parse_date
from transform.lexicon.heading import names_a_company
from transform.lexicon.names import has_other_words, values_in

Fields = dict[str, list[int]]  # the positions of each

_WORDS_OF_FIELD = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_SPARE_IN_LINKS = ("founded", "dissolved", "period_start", "period_end")
_OF_A_PROFILE = {"nace", "legal_form", "region", "employees"}  # beside these, a person is only a contact
_DATES_OF_AN_EVENT = ("start", "decision", "publication")  # the closest to the event first


def field_by_words(heading: str) -> str | None:
    """The field of a heading such as "IČO povinného" or "Shareholder country"."""
    words = values_in(heading, "heading_word") - {"filler"}
    is_whole = "%" not in heading and not has_other_words(heading, "heading_word")
    return next((name for name, senses in _WORDS_OF_FIELD.items() if is_whole and words in map(set, senses)), None)


def as_events(fields: Fields, cells: list[str], unknown: list[int], below: list[list[str]]) -> Fields | None:
    """The fields of a list of events, if the columns make one."""
    ids = fields.get("company_id") or [p for p in fields.get("parent_id", ()) if _has_word(cells[p], "person")]
    if not ids:  # first, since each row at the top of a sheet is tried as a header, and reading cells as events is slow
        return None
    events = fields.get("event") or _naming(event_meaning, [*unknown, *fields.get("note", ())], below)[:1]
    if not events:
        return None
    free = [*unknown, *(p for name in ("valid_from", "valid_to", "filed_on") for p in fields.get(name, ()))]
    senses = {position: _sense_of_date(cells[position]) for position in free}
    ranked = ([p for p in free if senses[p] == sense] for sense in _DATES_OF_AN_EVENT)
    if not (dates := fields.get("date") or next(filter(None, ranked), None)):
        return None
    ends = [position for position in free if senses[position] == "end"]
    return _with(fields, company_id=ids, event=events, date=dates, valid_to=ends)


def as_one_event(
    fields: Fields, cells: list[str], unknown: list[int], below: list[list[str]]
) -> tuple[str, Fields] | None:
    """The event and the fields of a list that names it in the heading of its dates, as "Exekuce zahájena" does."""
    records = [texts for texts in below if sum(map(bool, texts)) > 1]
    dated = [p for p in unknown if records and all(texts[p:] and parse_date(texts[p]) for texts in records)]
    ends = [p for p in (*unknown, *fields.get("valid_to", ())) if _ends_an_event(cells[p])]
    starts = {p: event for p in dated if p not in ends and (event := event_in_heading(cells[p]))}
    if len(starts) != 1 or len(ends) > 1 or "company_id" not in fields or fields.keys() & _OF_A_PROFILE:
        return None
    [(position, event)] = starts.items()
    if any(event_in_heading(cells[end]) not in (None, event, *ends_of(event)) for end in ends):
        return None
    return event, _with(fields, date=[position], valid_to=ends)


def _ends_an_event(heading: str) -> bool:
    return _sense_of_date(heading) == "end" or ("end" in values_in(heading, "date_word") and is_about_events(heading))


def as_links(fields: Fields, cells: list[str], unknown: list[int], below: list[list[str]]) -> Fields | None:
    """The fields of a table of owners or officers, if the columns make one."""
    owners, owner_names = _ids_and_names(fields.get("parent_id", []), cells)
    owner_names += fields.get("parent_name", [])
    is_of_persons = fields.keys() & {"parent_born", "parent_surname"} and not fields.keys() & _OF_A_PROFILE
    if is_of_persons and not (owners or owner_names):  # so "Jméno" is a person's
        names = [p for p in (*unknown, *fields.get("name", ())) if field_by_words(cells[p]) == "name"]
        owner_names = [position for position in names if position not in _naming(_as_a_company, names, below)][-1:]
    held, held_names = _ids_and_names(fields.get("child_id", []), cells)
    ids = fields.get("company_id", [])
    if len(ids) == 2 and len(named := [*owners, *owner_names]) == 1 and named[0] + 1 in ids:
        owners, owner_names = [named[0] + 1], named  # each party's name, and then its "IČO"
        ids = [position for position in ids if position not in owners]
    if held and ids and (owners or owner_names) and not _is_id(cells[held[0]]):  # "Subsidiary" is only its name
        held, held_names, ids = ids, held, []
    if not (owners or owner_names) and held:
        owners, ids = ids, []
    if not (owners or owner_names) or not (held or ids):
        return None
    links = _with(
        fields,
        child_id=held or ids,
        name=held_names or [position for position in fields.get("name", ()) if position not in owner_names],
        parent_id=owners or owner_names,
        parent_name=owner_names if owners else [],
        relation=fields.get("relation") or _naming(relation_meaning, unknown, below)[:1],
    )
    spare = [position for name in _SPARE_IN_LINKS for position in fields.get(name, ())]
    others = [position for position in (*unknown, *spare) if position not in links.get("relation", ())]
    links = with_fields_by_a_word(links, cells, others, ("valid_to", "valid_from", "share_pct"))
    return links if held or held_names or links.keys() & {"relation", "share_pct"} else None


def with_fields_by_a_word(fields: Fields, cells: list[str], free: list[int], names: Iterable[str]) -> Fields:
    """One word tells a start, an end or a stake, if only one heading has such a word."""
    for name in names:
        fitting = [position for position in free if _is_only(values_in(cells[position], "link_field"), name)]
        if name not in fields and len(fitting) == 1:
            fields = _with(fields, **{name: fitting})
    return fields


def with_names_by_their_cells(fields: Fields, unknown: list[int], cells: list[str], below: list[list[str]]) -> Fields:
    """The one unknown column in which most cells end in a legal form holds the names, unless they are an owner's."""
    free = [position for position in unknown if not values_in(cells[position], "heading_word") & {"owner", "child"}]
    named = _naming(_as_a_company, free, below)
    return _with(fields, name=named) if len(named) == 1 else fields


def _as_a_company(text: str) -> Meaning:
    return Meaning("company" if " " in text and names_a_company(text) else None)


def _with(fields: Fields, **given: list[int]) -> Fields:
    """The fields, with these columns taken from whatever had them."""
    taken = {position for positions in given.values() for position in positions}
    kept = {name: [p for p in positions if p not in taken] for name, positions in fields.items()}
    return {name: positions for name, positions in (kept | given).items() if positions}


def _naming(meaning_of: Callable[[str], Meaning], positions: list[int], below: list[list[str]]) -> list[int]:
    """The columns in which most of the first records name an event, or a relation."""
    records = [cells for cells in below if sum(map(bool, cells)) > 2]
    return [
        position
        for position in positions
        if 2 * sum(bool(meaning_of(cells[position]).name) for cells in records if cells[position:]) > len(records)
    ]


def _sense_of_date(heading: str) -> str | None:
    words = values_in(heading, "date_word") - {"filler"}
    if has_other_words(heading, "date_word"):
        return None
    return next((sense for sense in ("end", *_DATES_OF_AN_EVENT) if sense in words), None)


def _ids_and_names(positions: list[int], cells: list[str]) -> tuple[list[int], list[int]]:
    """A party's columns. Beside "IČO matky", "Mateřská společnost" is only a name."""
    ids = [position for position in positions if _is_id(cells[position])] or positions
    return ids, [position for position in positions if position not in ids]


def _is_id(heading: str) -> bool:
    return _has_word(heading, "ico") or _has_word(heading, "id")


def _has_word(heading: str, word: str) -> bool:
    return word in values_in(heading, "heading_word")


def _is_only(words: set[str], name: str) -> bool:
    """Whether a heading's words point to this field alone. The start of a stake is a date."""
    return name in words and words - {"share_pct"} == {name} - {"share_pct"}
