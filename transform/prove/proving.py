"""From statements as they were read to statements that the gate has passed."""

from collections.abc import Callable

from extract.findings import Finding, Severity
from extract.reading import Reading, Statement
from transform.mapping.identities import PERIODS
from transform.prove.codes import ProofCode
from transform.prove.gate import admit
from transform.prove.repair import SecondLooks, repair
from transform.prove.signs import settle_signs
from transform.prove.statement_check import checks_of, judge
from transform.prove.withholding import doubt

_OF_THE_LAYOUT = (
    ProofCode.UNUSED_AMOUNT,
    ProofCode.UNMATCHED_ROW,
    ProofCode.UNLABELLED_ROW,
    ProofCode.RUNS_INTO_PERCENTAGES,
)


def proved(reading: Reading, second_looks: Callable[[Statement], SecondLooks] | None = None) -> Reading:
    """Settles what the sums can settle, and passes the statements through the gate."""
    for statement in reading.statements:
        if len(statement.withheld) < len(PERIODS):
            mend(statement, second_looks(statement) if second_looks and statement.method == "ocr" else None)
    admit(reading)
    scanned = pages_of(*(statement for statement in reading.statements if statement.method == "ocr"))
    doubts = [f for f in reading.findings if isinstance(f.code, ProofCode) and f.code.severity == Severity.REVIEW]
    remedies = {_remedy(finding, finding.place.page in scanned) for finding in doubts}
    if remedies & {ProofCode.BETTER_SCAN, ProofCode.CHECK_PRINT}:  # which offer a table too
        remedies.discard(ProofCode.AS_TABLE)
    for remedy in (code for code in ProofCode if code in remedies):
        reading.report(remedy)
    return reading


def _remedy(finding: Finding, is_scanned: bool) -> ProofCode:
    """Another copy helps where a page is misread or misprinted, and not where its layout is not understood."""
    cause = finding.parameters.get("cause", finding)
    code = cause.code if isinstance(cause, Finding) else finding.code
    if code is ProofCode.RIVAL_DIFFERS:
        return ProofCode.KEEP_ONE
    if is_scanned:
        return ProofCode.BETTER_SCAN
    return ProofCode.CHECK_PRINT if isinstance(code, ProofCode) and code not in _OF_THE_LAYOUT else ProofCode.AS_TABLE


def mend(statement: Statement, second_looks: SecondLooks | None = None) -> None:
    """Turns the signs and repairs the digits that the sums settle, and doubts the cells that they leave open."""
    unsettled = settle_signs(statement)
    if second_looks:
        repair(statement, second_looks)
        # A sum with a withheld figure no longer shows its fault.
        for index, period in unsettled if any(line.doubtful for line in statement.lines) else ():
            doubt(statement, [index], period)
        unsettled = settle_signs(statement)
    for index, period in unsettled:
        doubt(statement, [index], period)


def pages_of(*statements: Statement) -> set[int]:
    return {line.page for statement in statements for line in statement.lines if line.page}


def has_every_kind(reading: Reading) -> bool:
    kinds = {check.statement.kind for check in checks_of(reading.statements)}
    return kinds >= {"assets", "liabilities", "income"}


def faults_of(statement: Statement) -> int:
    check = judge(statement)
    return (check.faults if check else 0) + 10 * len(statement.withheld)
