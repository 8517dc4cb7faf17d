"""Ledgers of payables that only their names show to be such. A reader never sees a name."""

import posixpath

from transform.lexicon import lexicon
from transform.lexicon.names import values_in
from transform.portfolios.snapshots import Delivery


def name_of_payables(delivery: Delivery) -> str | None:
    """The name of its file or folder that shows payables, unless the user or the ledger itself says otherwise.

    The innermost name that speaks of either side decides. Folders above the source are not asked.
    """
    if delivery.portfolios or any(section.says_receivables for section in delivery.sections):
        return None
    steps = posixpath.splitext(delivery.file)[0].split("/")[delivery.source.count("/") :]
    for step in reversed(steps):
        sides = values_in(step, "ledger_title") & {"payables", "receivables"}
        if sides and not lexicon().has(step, "company_form"):
            return step if sides == {"payables"} else None
    return None
