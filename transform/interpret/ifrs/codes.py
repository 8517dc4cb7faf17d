"""What the reader of printed IFRS statements may find."""

from extract.findings import Code, Severity


class IfrsCode(Code):
    NOT_FOUND = Severity.UNSUPPORTED
    NOT_FOUND_IN_SCAN = Severity.UNSUPPORTED
    STATEMENT_MISSING = Severity.REVIEW
    UNTITLED_STATEMENT = Severity.REVIEW
    COMPARATIVE_MISSING = Severity.REVIEW
    SUM_FAILS = Severity.REVIEW
    NOT_PROVED = Severity.REVIEW
    CELL_LOST = Severity.REVIEW
    NOT_NAMED = Severity.REVIEW
    REMEDY = Severity.REMEDY
    OTHER_TABLE = Severity.REMARK
    OTHER_COLUMNS = Severity.REMARK
    ROWS_IN_NO_SUM = Severity.REMARK

    # Why a statement is withheld.
    NO_BALANCE = Severity.REMARK
    NO_SUMS = Severity.REMARK
    NO_YEARS = Severity.REMARK
    UNITS_DIFFER = Severity.REMARK
