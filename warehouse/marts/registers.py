"""Marts of what the registers say, and of groups."""

from scoring.risk.register_signals import SPELLS
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, flag, number, text

_SOURCE = text("table, ares, dataor, isir or vat.")
REGISTER = {
    "is_insolvent": flag("An insolvency is declared and not ended, in the events that are loaded."),
    **{
        name: day(f"The company is {spell.label_en.format('this day')}.".replace("is insolvency", "has an insolvency"))
        for name, spell in SPELLS.items()
    },
    "ares_checked_on": day("As of when ARES was checked for the company. Null is not checked."),
    "isir_checked_on": day("As of when the insolvency register was checked. Null is not checked."),
    "vat_checked_on": day("As of when the list of unreliable VAT payers was checked. Null is not checked."),
    "is_missing_from_ares": flag("ARES no longer knows the company, as is usual once it is struck off."),
}
GROUP = {
    "group_id": text("The company_key of the group's first member, so it can change when members do."),
    "group_size": count("Companies in the group."),
    "worst_member_id": text("The other member with the worst grade."),
    "worst_member_grade": text("That member's grade."),
    "members_in_distress": count("Other members graded D or E."),
    "members_insolvent": count("Other members in a live insolvency."),
    "group_assets_at_risk_pct": number("Share of members' latest assets, in this one's currency, graded D to F."),
}

MARTS = {
    "events": Mart(
        "Dated events of companies, from tables and registers.",
        (),
        {
            **COMPANY,
            "event": text("What happened, such as insolvency_declared."),
            "date": day("When."),
            "is_failure": flag("It counts as a failure in back-tests."),
            "reference": text("The court's case number."),
            "source": _SOURCE,
            "file": text("The table it comes from."),
        },
    ),
    "links": Mart(
        "Who owns or directs which company, and when.",
        (),
        {
            "country": COMPANY["country"],
            "parent_id": text("A company's id, or the keyed pseudonym of a person or a foreign body."),
            "is_parent_a_company": flag("parent_id is a company's id."),
            "child_id": text("The company that is owned or directed."),
            "relation": text("ownership, director, or whatever a table calls it."),
            "share_pct": number("The stake. A register's is 0 where it could not be worked out."),
            "valid_from": day("The link's first day."),
            "valid_to": day("The first day on which it no longer holds."),
            "source": _SOURCE,
        },
    ),
    "related_groups": Mart("One row per company in a group of two or more today.", COMPANY_KEY, {**COMPANY, **GROUP}),
    "register_status": Mart(
        "One row per company with an open register signal or a check of its own, with or without figures.",
        COMPANY_KEY,
        {**COMPANY, **REGISTER},
    ),
    "register_coverage": Mart(
        "One row per register that has been synced.",
        ("register",),
        {
            "register": text("ares, isir, vat or ruz."),
            "complete_on": day("When a sync last ran to its end."),
            "covers_all_on": day("As of when it covers every Czech company, even those never looked up."),
            "problem": text("Why the last sync stopped early, if it did."),
        },
    ),
}
