"""Plans and analyses, which have the rows of a statement. A title proposes, and the figures decide where they can."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from extract.text import fold
from transform.interpret.codes import StatementCode
from transform.interpret.columns import is_shares
from transform.interpret.periods import shares_a_figure
from transform.interpret.table import Table
from transform.lexicon import Tag, lexicon
from transform.lexicon.heading import is_other_name

_LONGEST_TITLE = 100
_MOST_PARTS = 4  # one company's
_BREAK = re.compile(r" [-|] |, ")
_YEAR = re.compile(r"\W*(19|20)\d\d")


def leave_out_analyses(tables: Sequence[Table]) -> None:
    proposals = {table: _proposals(table) for table in tables}
    plain = [table for table in tables if not proposals[table]]
    for table, proposed in proposals.items():
        # Plans and changes add up as statements do, so no figure refutes these two titles.
        if "plan" in proposed or "changes" in proposed or (proposed and not _is_a_statement(table, plain, proposed)):
            table.cause = StatementCode.PLAN_TABLE if "plan" in proposed else StatementCode.ANALYSIS_TABLE
    for index, table in enumerate(tables):
        for earlier in (earlier for earlier in tables[:index] if earlier.cause and not table.cause):
            if _goes_on(earlier, table) and not _is_borne_out(table, tables):
                table.cause = earlier.cause
    for table in tables:
        table.periods = [] if table.cause else table.periods


def _goes_on(earlier: Table, table: Table) -> bool:
    """A plan's title holds for its other statements too, and that of an analysis of assets for the liabilities."""
    kinds, later_kinds = ({part.kind for part in each.parts} for each in (earlier, table))
    is_overleaf = not table.is_typed and (table.place_of(0).page or 0) <= (earlier.place_of(-1).page or 0) + 1
    is_beside = is_overleaf or earlier.grid.place == table.grid.place
    if not is_beside or kinds & later_kinds or table.title.year not in (None, earlier.title.year):
        return False
    if {period.when for period in earlier.periods} != {period.when for period in table.periods}:
        return False
    is_other_side = (kinds, later_kinds) == ({"assets"}, {"liabilities"})
    says_actuals = any(map(_says_actuals, table.grid.above))
    return not says_actuals and (is_other_side or earlier.cause is StatementCode.PLAN_TABLE)


def _says_actuals(line: str) -> bool:
    """Whether it names actual figures, other than within a plan's own name, as in "očekávaná skutečnost"."""
    plans = lexicon().find(line, "no_statement")
    actuals = lexicon().find(line, "also_actuals")
    return any(all(word.start < plan.start or word.end > plan.end for plan in plans) for word in actuals)


def _is_borne_out(table: Table, tables: Sequence[Table]) -> bool:
    """Whether it shares a figure with an earlier statement that stands."""
    earlier = [other for other in tables[: tables.index(table)] if not other.cause]
    theirs = [figures for other in earlier for _, _, figures in _key_figures(other)]
    return any(shares_a_figure(ours, figures) for _, _, ours in _key_figures(table) for figures in theirs)


def _key_figures(table: Table) -> list[tuple[str, object, dict[str, float]]]:
    """Those of each statement and period, with its kind and that period."""
    pairs = product(table.parts[:_MOST_PARTS], table.periods)
    return [(part.kind, period.when, table.key_figures(part, period.net)) for part, period in pairs]


def _proposals(table: Table) -> set[str]:
    """What else than a statement the table may be. Where it has columns for that, the title speaks of those."""
    proposed = {word.value for word in title_words(table)}
    # A dormant company may have assets of 100 year after year, but in whole numbers.
    if any(is_shares(period.net) for period in table.periods) and _is_in_hundreds(table):
        proposed.add("shares")
    causes = set(table.left_out.values())
    if StatementCode.PLAN in causes or StatementCode.DIFFERENCE in causes:
        return set()
    return proposed - {"analysis"} if StatementCode.PERCENT in causes else proposed


def _is_a_statement(table: Table, plain: Sequence[Table], proposed: set[str]) -> bool:
    """It agrees with the file's statement of the same kind and year or, if there is none, it adds up like one."""
    of_company = [other for other in plain if other.title.company_id == table.title.company_id]
    stated = {(kind, when): figures for other in of_company for kind, when, figures in _key_figures(other)}
    pairs = [(figures, stated[kind, when]) for kind, when, figures in _key_figures(table) if (kind, when) in stated]
    if pairs:
        return any(shares_a_figure(ours, theirs) for ours, theirs in pairs)
    if "shares" in proposed:  # one year's assets may happen to be 100
        return proposed == {"shares"} and len(table.periods) == 1
    assets = [row for part in table.parts if part.kind == "assets" for row in part.lines]
    has_falls = any(np.sum(period.net.amounts[assets] < 0) > len(assets) / 20 for period in table.periods)
    return not has_falls and not _is_in_hundreds(table) and any(table.adds_up(period.net) for period in table.periods)


def _is_in_hundreds(table: Table) -> bool:
    """Whether every period has the whole, as 100 or as 1, in one row."""
    amounts = np.array([period.net.amounts for period in table.periods])
    return any((amounts == whole).all(axis=0).any() for whole in (1, 100))


def title_words(table: Table) -> Iterator[Tag]:
    """The words for a plan or an analysis that are about the table, and not about its company."""
    words, name = lexicon(), table.title.name
    lines = "\n".join(table.title_lines).replace(":\n", ": ").splitlines()
    for line in (fold(line) for line in (*lines, table.grid.name) if len(line) < _LONGEST_TITLE):
        fact, _, value = line.partition(":")
        if _says_actuals(line) or (any(map(str.isalpha, value)) and not _is_about_the_table(fact)):
            continue  # such as the line of business, or the address
        for piece in _BREAK.split(line):
            is_name = words.has(piece, "company_form") or (name is not None and not is_other_name(piece, name))
            for word in words.find(piece, "no_statement"):
                is_joined = any(link.end + 1 == word.start for link in words.find(piece, "together_with"))
                is_a_title = " " in piece[word.start : word.end] or _YEAR.match(piece[word.end :])
                # A page has much else above a table, and a misread statement fails the test by its figures.
                is_enough = not is_name and (table.is_typed or word.value == "plan")
                if not is_joined and (is_a_title or is_enough):
                    yield word


def _is_about_the_table(fact: str) -> bool:
    words = lexicon()
    is_plan = words.meaning(fact, "no_statement") == "plan" or any(
        " " in fact[word.start : word.end] for word in words.find(fact, "no_statement")
    )
    return is_plan or words.has(fact, "table_fact")
