"""What there is to say of a ledger beside the others."""

from extract.findings import Code, Severity


class SnapshotCode(Code):
    CUT_SHORT = Severity.REVIEW
    PORTFOLIO_UNKNOWN = Severity.REVIEW
    NAMED_PAYABLES = Severity.WARNING
    SAME_MONEY = Severity.WARNING
    SHARED_CUSTOMERS = Severity.WARNING
