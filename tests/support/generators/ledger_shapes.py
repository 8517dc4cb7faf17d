"""The random choices of how a book is printed. Only shapes that a careful person reads with certainty are drawn."""

from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

from tests.support.generators.ledger_books import Book
from tests.support.generators.ledger_words import SYSTEMS, WORDS, System

_AMOUNTS = ("open", "total paid", "total open", "total paid open", "debit credit", "debit credit balance")
_DESCRIPTIONS = ("number", "company_id", "vat_id", "name", "country", "document", "type", "symbol", "account", "text")
_ORDER = (*_DESCRIPTIONS, "issued", "due", "days", "as_of", "limit", "currency")
_CUSTOMER_COLUMNS = {"number", "company_id", "vat_id", "name", "country", "limit"}
_LAST_DAYS = ((30, 60, 90), (30, 60, 90, 180), (30, 90, 180, 365), (15, 30, 60, 90), (30, 60, 90, 180, 360))


@dataclass
class Shape:
    style: str
    language: str
    words: dict[str, str]
    file_format: str
    as_of_place: str | None  # title or column
    has_grand_total: bool
    fault: str | None  # changed_total or lost_row
    columns: list[str] = field(default_factory=list)  # a role, `foreign ROLE`, or `from DAY` for a bucket
    amounts: list[str] = field(default_factory=list)  # those of the columns that tell what is open
    first_days: tuple[int, ...] = ()  # of the buckets of an ageing report, with 0 for what is not yet due
    currencies: str = "home"  # or `both`, side by side, or `document`, each amount in its own
    is_unsigned: bool = False  # the document's type tells the sign
    heading_id: str | None = None  # company_id or vat_id, where customers head their invoices
    subtotals: str | None = None  # above or below
    has_summary: bool = False


def _system(book: Book, chance: Random) -> System:
    languages = ("sk",) if book.country == "SK" else ("cs", "cs", "en")
    if chance.random() < 0.4:
        return chance.choice([system for system in SYSTEMS if system.language in languages])
    language = chance.choice(languages)
    return System("mix", language, _AMOUNTS, f"sheet={WORDS[language]['sheet']}")


def _some(chance: Random, **odds: float) -> set[str]:
    return {role for role, share in odds.items() if chance.random() < share}


def _has_companies_abroad(book: Book) -> bool:
    return any(customer.company_id and customer.country != book.country for customer in book.customers)


def _customer_columns(book: Book, system: System, chance: Random) -> set[str]:
    """A Slovak VAT number holds no IČO, and only a country tells a Slovak IČO from a Czech one."""
    ids = {"company_id", "vat_id"} & system.vocabulary.keys()
    ids = ids or chance.choice(({"company_id"}, {"company_id"}, {"vat_id"}, {"company_id", "vat_id"}))
    if book.country == "SK":
        ids.add("company_id")
    if _has_companies_abroad(book):
        ids |= {"company_id", "country"}
    return {"name", *ids, *(_some(chance, number=0.3, country=0.1, limit=0.15) if system.name == "mix" else ())}


def _lay_out_ageing(shape: Shape, roles: set[str], chance: Random) -> None:
    last_days = (0, *chance.choice(_LAST_DAYS))
    shape.style, shape.first_days = "ageing", (0, *(day + 1 for day in last_days))
    shape.words["from 0"] = shape.words["not_due"]
    shape.words |= {f"from {low + 1}": shape.words["bucket"].format(low + 1, high) for low, high in pairwise(last_days)}
    shape.words[f"from {last_days[-1] + 1}"] = shape.words["last_bucket"].format(last_days[-1])
    buckets = [f"from {day}" for day in shape.first_days]
    shape.amounts = chance.choice((buckets, [*buckets, "buckets_total"], ["buckets_total", *buckets]))
    shape.columns = [*(role for role in _ORDER if role in roles), *shape.amounts, *_some(chance, overdue=0.2)]


def _lay_out_documents(shape: Shape, roles: set[str], book: Book, system: System, chance: Random) -> None:
    is_mix = system.name == "mix"
    shape.amounts = chance.choice(system.amounts).split()
    roles |= {"document", *(role for role in _ORDER if role in system.vocabulary)}
    if is_mix:
        roles |= _some(chance, type=0.25, symbol=0.3, account=0.15, text=0.3, issued=0.6, due=0.85, days=0.3)
        roles |= _some(chance, currency=0.2)
        shape.is_unsigned = "debit" not in shape.amounts and chance.random() < 0.25
        roles |= {"type"} if shape.is_unsigned else set()
    if any(document.currency != book.currency for document in book.documents):
        shape.currencies = chance.choice(("both", "both", "document")) if is_mix else "both"
        roles.add("currency")
    if is_mix and not _has_companies_abroad(book) and chance.random() < 0.25:
        shape.heading_id = "company_id" if "company_id" in roles else "vat_id"
        roles = roles - _CUSTOMER_COLUMNS | {"issued", "due"}
    is_in_one_currency = shape.currencies != "document"
    shape.subtotals = chance.choice((None, None, None, "below", "above" if is_mix and is_in_one_currency else "below"))
    shape.has_summary = shape.file_format != "csv" and is_in_one_currency and chance.random() < 0.15

    order = dict.fromkeys((*system.vocabulary, *_ORDER))
    descriptions = [role for role in order if role in roles]
    if is_mix and chance.random() < 0.3:
        chance.shuffle(descriptions)
    foreign = [f"foreign {role}" for role in shape.amounts if shape.currencies == "both"]
    figures = chance.choice(([*shape.amounts, *foreign], [*foreign, *shape.amounts]))
    if is_mix and is_in_one_currency and "total" in shape.amounts and chance.random() < 0.3:
        figures.insert(figures.index("total") + 1, "vat")
    cut = len(descriptions) - (chance.choice((0, 0, 1, 2)) if is_mix and len(descriptions) > 4 else 0)
    shape.columns = [*descriptions[:cut], *figures, *descriptions[cut:]]


def draw_shape(book: Book, chance: Random) -> Shape:
    system = _system(book, chance)
    words = {
        role: chance.choice(text.split("|")) for role, text in (WORDS[system.language] | system.vocabulary).items()
    }
    words["debit"], words["credit"] = words["debit_credit"].split("+")
    fault = chance.choice(("changed_total", "lost_row")) if chance.random() < 0.05 else None
    shape = Shape(
        style=system.name,
        language=system.language,
        words=words,
        file_format=chance.choice(("csv", "csv", "xlsx", "xlsx", "xls")),
        as_of_place=chance.choice((None, None, "title", "title", "column" if system.name == "mix" else None)),
        has_grand_total=bool(fault) or chance.random() < 0.5,
        fault=fault,
    )
    roles = _customer_columns(book, system, chance) | ({"as_of"} if shape.as_of_place == "column" else set())
    if system.name == "mix" and chance.random() < 0.3:
        _lay_out_ageing(shape, roles, chance)
    else:
        _lay_out_documents(shape, roles, book, system, chance)
    return shape
