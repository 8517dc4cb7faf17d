"""What the interpreter of statements has to say about a table."""

from extract.findings import Code, Severity


class StatementCode(Code):
    REFERENCE = Severity.REMARK
    PERCENT = Severity.REMARK
    DIFFERENCE = Severity.REMARK
    REPEATED = Severity.REMARK
    PLAN = Severity.WARNING
    INTERIM = Severity.WARNING
    SUPERSEDED = Severity.WARNING
    RIVAL_COLUMNS = Severity.REVIEW
    NO_HEADING = Severity.REVIEW
    NO_PERIOD_IN_HEADING = Severity.REVIEW
    NOT_A_NUMBER = Severity.REVIEW
    UNKNOWN_UNIT = Severity.REVIEW
    NO_ROW_OF_A_STATEMENT = Severity.REMARK
    SIDE_NOTE = Severity.REMARK
    SPECK = Severity.REMARK
    SWAPPED_HEADINGS = Severity.WARNING
    PLAN_TABLE = Severity.WARNING
    ANALYSIS_TABLE = Severity.REMARK
    EXCERPT = Severity.REMARK
    TABLE_OF_THE_NOTES = Severity.REMARK
    NO_KNOWN_KIND = Severity.REMARK
    OPENING = Severity.WARNING
    OTHER_COMPANY = Severity.REVIEW
    OTHER_COMPANY_IN_SHEET = Severity.REVIEW
    NO_USABLE_ID = Severity.REVIEW
    ILLEGIBLE_LABELS = Severity.REVIEW
    UNKNOWN_TABLE = Severity.REVIEW
    MARKS_ALONE = Severity.REVIEW
    NO_LABELS = Severity.REVIEW
    YEAR_OF_ZEROS = Severity.REVIEW
    LATEST_YEAR_OF_ZEROS = Severity.REVIEW
    NO_PERIOD_OVER_AMOUNTS = Severity.REVIEW
    NO_KNOWN_ROW = Severity.REVIEW
    UNKNOWN_HEADINGS = Severity.REVIEW
    TOO_LONG = Severity.REVIEW
    NO_KNOWN_HEADER = Severity.REMARK
    TABLE_NOT_READ = Severity.WARNING
    NO_AMOUNTS = Severity.REMARK
    HOW_TO_MAP = Severity.REMEDY
    SET_DECIMAL_MARK = Severity.REMEDY
    ACCOUNT_LISTING = Severity.NO_STATEMENTS
    NOTHING_READ = Severity.NO_STATEMENTS
    # Why a statement is withheld.
    MANY_COLUMNS = Severity.REVIEW
    NO_CURRENT_COLUMN = Severity.REVIEW
    HEADINGS_DISAGREE = Severity.REVIEW
    NO_NET_COLUMN = Severity.REVIEW
    FUSED_COLUMNS = Severity.REVIEW
    SPLIT_AMOUNTS = Severity.REVIEW
    DECIMALS_OR_THOUSANDS = Severity.REVIEW
    NO_FORM = Severity.REVIEW
    NO_FIGURES_UNDER_TITLE = Severity.REVIEW
