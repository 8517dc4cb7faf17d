"""What may become of a file once it is placed. SQL names these codes, and a reason lists them in this order."""

from extract.findings import Code, Severity


class PlacingCode(Code):
    REFUSED = Severity.REJECTED
    REFUSED_AND_WITHDRAWN = Severity.REJECTED
    WITHDRAWN = Severity.REMARK
    DUPLICATE = Severity.REMARK
    EARLIER_BATCH = Severity.REMARK
    CHECKED = Severity.REMARK
    FOUND_BEFORE = Severity.REMARK
    NO_CONCEPT_MAPPED = Severity.UNSUPPORTED
    NOTHING_FOUND = Severity.NO_STATEMENTS

    MANIFESTS_CONFLICT = Severity.REVIEW
    NO_COMPANY = Severity.REVIEW
    PATH_NAMES_TWO = Severity.REVIEW
    PATH_NAMES_OTHER = Severity.REVIEW
    NO_PERIOD = Severity.REVIEW
    INTERIM = Severity.REVIEW
    EARLY_DATE = Severity.REVIEW
    FUTURE_DATE = Severity.REVIEW
    NO_UNIT = Severity.REVIEW
    NO_CURRENCY = Severity.REVIEW
    MANIFEST_SETTLES = Severity.REMEDY

    DOUBTFUL_FIGURE = Severity.REVIEW
    DOUBTFUL_FIGURES = Severity.REVIEW
    YEARS_SWAPPED = Severity.REVIEW
    THOUSANDFOLD = Severity.REVIEW
    INCOME_OF_ZEROS = Severity.REVIEW
    UNKNOWN_ROW_NUMBER = Severity.REVIEW
    ONLY_ASSETS = Severity.REVIEW
    ONLY_LIABILITIES = Severity.REVIEW
    FUTURE_ROWS = Severity.REVIEW
    CORRECTION_WITHHELD = Severity.REVIEW
    STATEMENT_WITHHELD = Severity.REVIEW

    AS_STORED = Severity.REMARK
    ROWS_WITHDRAWN = Severity.REMARK
    SEE_REVIEW = Severity.REMEDY
    SEE_INSPECT = Severity.REMEDY
