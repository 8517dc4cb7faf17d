"""What can be found in a ledger."""

from extract.findings import Code, Severity


class LedgerCode(Code):
    # Left out for a known cause
    CUSTOMER_HEADING = Severity.REMARK
    RESTATED = Severity.REMARK
    PAYABLE_ROW = Severity.WARNING
    PAYABLES = Severity.NO_STATEMENTS
    UNKNOWN_TYPE = Severity.WARNING
    UNKNOWN_STATE = Severity.WARNING
    BLANKS_ARE_PAID = Severity.WARNING
    USUAL_CURRENCY = Severity.WARNING
    DUE_BY_TERMS = Severity.WARNING
    MAY_BE_DUE = Severity.WARNING
    MAY_MARK_PAID = Severity.WARNING
    STRAY_CURRENCY = Severity.WARNING
    OPEN_DAY = Severity.WARNING
    MIXED_BUCKET = Severity.WARNING
    POSITIVE_CORRECTION = Severity.WARNING
    REPEATED_DOCUMENT = Severity.WARNING
    TOO_MANY_COLUMNS = Severity.REVIEW
    # Failed proofs
    NO_OPEN_AMOUNT = Severity.REVIEW
    SEVERAL_EXPOSURES = Severity.REVIEW
    BLANK_AMOUNT = Severity.REVIEW
    PARTLY_PAID = Severity.REVIEW
    MAY_BE_PAID = Severity.REVIEW
    OPEN_DAYS = Severity.REVIEW
    OPEN_CURRENCY = Severity.REVIEW
    ROW_DIFFERS = Severity.REVIEW
    TOTAL_DIFFERS = Severity.REVIEW
    AMOUNT_OF_NOBODY = Severity.REVIEW
    SUMMARY_DIFFERS = Severity.REVIEW
    NAME_THE_COLUMN = Severity.REMEDY
    EXPORT_AGAIN = Severity.REMEDY
