"""Whatever happened before, the marts equal those of a fresh run on the files in force."""

from dataclasses import replace
from datetime import date
from unittest.mock import patch

import pytest

from examples.inventing import as_tax_xml
from tests.support import news_nights
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.nights import SETTINGS, C, Nights, play, quick_runs
from warehouse.release.parts import Part


@pytest.mark.parametrize("seed", [1, 2, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 13))])
def test_the_marts_never_go_stale(seed):
    play(seed)


@pytest.fixture(scope="module")
def forgetful_nights(tmp_path_factory):
    """Two nights between which three inputs change that their parts do not declare, and a fresh run."""
    undeclared, declared = {("ages", "today"), ("scores", "scorer"), ("recorded", "filed_records")}, Part.fingerprint

    def forgetful(part, *arguments):
        reads = {argument: name for argument, name in part.reads.items() if (part.name, name) not in undeclared}
        return declared(replace(part, reads=reads), *arguments)

    nights = Nights(tmp_path_factory.mktemp("forgetful"), seed=1)
    nights.put("return.xml", {None: as_tax_xml(filing(3))})
    compared = only_marts("financials", "company_risk", "scores", "events")
    with quick_runs(), compared, patch.object(Part, "fingerprint", forgetful):
        nights.run()
        nights.today = date(2026, 1, 15)
        nights.settings.update(models=SETTINGS["models"])
        nights.put("events.csv", {None: f"company_id,event,date\n{C},insolvency_declared,2023-02-05\n".encode()})
        nights.run()
        return nights, nights.fresh_run()


@pytest.mark.parametrize(
    ("mart", "column"), [("company_risk", "statement_age_months"), ("scores", "score"), ("events", "company_id")]
)
def test_an_undeclared_input_is_noticed(forgetful_nights, mart, column):
    nights, fresh = forgetful_nights
    nights.compare_mart(fresh, "financials")
    with pytest.raises(AssertionError, match="is stale after"):
        nights.compare_mart(fresh, mart, column)


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 5))])
def test_bad_news_arrives_once_the_faults_have_passed(seed):
    assert len(list(news_nights.play(seed))) == 1
