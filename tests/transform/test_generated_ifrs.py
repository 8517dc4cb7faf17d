from tests.support.few_marts import only_marts
from tests.support.generators.ifrs_reports import invent_report
from tests.support.generators.ifrs_verdicts import judge, play, true_figures


def first_report(is_wanted):
    return next(filter(is_wanted, map(invent_report, range(1, 1000))))


@only_marts("filings", "financials", "statement_lines", "sources")
def test_generated_reports_are_read(tmp_path, quick):
    bank = first_report(lambda report: report.trade == "bank")
    verdicts = play([*range(1, 10), bank.seed], tmp_path)
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.outcome != "right"} == {}


def test_the_judge_tells_wrong_and_missing_figures():
    report = first_report(lambda report: report.trade == "business" and report.design.scopes == "side_by_side")
    company, group = true_figures(report, is_group=False), true_figures(report, is_group=True)
    figure = min(company)
    rest = company - {figure}

    def outcome(chosen, lines=group, status="loaded", reason=None):
        return judge(report, chosen, lines, status, reason).outcome

    assert outcome(company) == "right"
    assert outcome(rest) == outcome(group) == outcome(company, lines=set()) == "silent"
    assert outcome(rest, status="needs_review", reason="A sum fails.") == "set aside"
    for change in ({"amount": figure.amount + 1}, {"currency": "JPY"}, {"is_consolidated": True}):
        assert outcome(rest | {figure._replace(**change)}, status="needs_review", reason="A sum fails.") == "wrong"


def test_the_judge_wants_a_bank_set_aside_as_a_bank():
    bank = first_report(lambda report: report.trade == "bank")
    figures = true_figures(first_report(lambda report: report.trade == "business"), is_group=False)
    assert judge(bank, set(), set(), "unsupported", "It is a bank.").outcome == "right"
    assert judge(bank, set(), set(), "unsupported", "It follows no form.").outcome == "set aside"
    assert judge(bank, figures, set(), "loaded", None).outcome == "wrong"
