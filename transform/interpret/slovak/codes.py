"""Why a Slovak printed form gives nothing."""

from extract.findings import Code, Severity


class SlovakCode(Code):
    BLANK_FORM = Severity.NO_STATEMENTS
    SCANNED_FORM = Severity.UNSUPPORTED
