"""What the proof of a table may find."""

from extract.findings import Code, Severity


class ProofCode(Code):
    UNUSED_AMOUNT = Severity.REVIEW
    UNUSED_ROW = Severity.REVIEW
    UNMATCHED_ROW = Severity.REVIEW
    UNLABELLED_ROW = Severity.REVIEW
    END_MISSING = Severity.REVIEW
    ROW_LOST = Severity.REVIEW
    PARTS_MISSING = Severity.REVIEW
    SUMS_FAIL = Severity.REVIEW
    SIDES_DIFFER = Severity.REVIEW
    PROFITS_DIFFER = Severity.REVIEW
    CREDITS_TURNED = Severity.WARNING
    UNSIGNED_ROW = Severity.WARNING
    EXTRA_ROW = Severity.REMARK
    PAGE_NUMBER = Severity.REMARK

    STATEMENT_WITHHELD = Severity.REVIEW
    COLUMN_WITHHELD = Severity.REVIEW
    # Their causes.
    TOO_MANY_SUMS_FAIL = Severity.REVIEW
    RUNS_INTO_PERCENTAGES = Severity.REVIEW
    RIVAL_DIFFERS = Severity.REVIEW
    SIDE_IS_EMPTY = Severity.REVIEW
    RESULT_HAS_OTHER_SIGN = Severity.REVIEW
    PRIOR_IS_EMPTY = Severity.REVIEW
    NEGATIVE_SALES = Severity.REVIEW

    BETTER_SCAN = Severity.REMEDY
    CHECK_PRINT = Severity.REMEDY
    AS_TABLE = Severity.REMEDY
    KEEP_ONE = Severity.REMEDY

    # Words that stand inside other findings.
    ASSETS = Severity.REMARK
    LIABILITIES = Severity.REMARK
    INCOME = Severity.REMARK
    CASH_FLOW = Severity.REMARK
    CURRENT = Severity.REMARK
    PRIOR = Severity.REMARK
