"""What can be found in a table of records."""

from extract.findings import Code, Severity


class RecordCode(Code):
    # Rows
    SUMMARY_ROW = Severity.REMARK
    NOTE_ROW = Severity.REMARK
    NO_AMOUNT_ROW = Severity.REMARK
    PLAN_ROW = Severity.WARNING
    PART_OF_A_YEAR = Severity.WARNING
    SHIFTED_ROW = Severity.REVIEW
    NO_KEY = Severity.REVIEW
    COMPANY_WITHOUT_ID = Severity.WARNING
    UNKNOWN_OWNER = Severity.WARNING
    UNKNOWN_ITEM = Severity.REVIEW
    RIVAL_ROWS = Severity.REVIEW
    OTHER_CURRENCY = Severity.REVIEW
    LEDGER_UNDER_TABLE = Severity.REVIEW
    BLANK_UNIT = Severity.REVIEW
    NOTED_UNIT = Severity.REVIEW
    CREDITORS_ROW = Severity.REVIEW
    NEGATIVE_CREDITS = Severity.REVIEW
    # Cells
    UNREAD_CELL = Severity.REVIEW
    OPEN_DECIMAL_MARK = Severity.REVIEW
    MISSING_CODE = Severity.WARNING
    OPEN_DATE_ORDER = Severity.REVIEW
    HALF_CONVERTED_DATE = Severity.REVIEW
    YEAR_FOR_DATE = Severity.WARNING
    END_BEFORE_START = Severity.REVIEW
    UNKNOWN_EVENT = Severity.REVIEW
    UNSURE_EVENT = Severity.REVIEW
    UNSURE_END = Severity.REVIEW
    UNKNOWN_RELATION = Severity.REVIEW
    SHARE_BAND = Severity.WARNING
    OPEN_SHARE_BAND = Severity.REVIEW
    SHARES_OF_ONE = Severity.REVIEW
    FOREIGN_OWNER = Severity.WARNING
    LOST_ZERO = Severity.WARNING
    LIABILITIES_WITH_EQUITY = Severity.REVIEW
    # Columns
    IGNORED_COLUMN = Severity.REMARK
    UNUSED_FIELD = Severity.REMARK
    DERIVED_COLUMN = Severity.REMARK
    PLAN_COLUMNS = Severity.WARNING
    UNUSED_EXPOSURE = Severity.WARNING
    UNKNOWN_COLUMNS = Severity.WARNING
    UNKNOWN_HEADING = Severity.REVIEW
    UNKNOWN_FIELD = Severity.REVIEW
    UNUSED_EVENTS = Severity.REVIEW
    UNUSED_RATING = Severity.REVIEW
    UNUSED_AMOUNTS = Severity.REVIEW
    UNUSED_ENDS = Severity.REVIEW
    UNUSED_OWNERS = Severity.REVIEW
    UNUSED_OWNER_NAMES = Severity.REVIEW
    NO_HEADING = Severity.REVIEW
    NO_PERIOD = Severity.REVIEW
    SAME_FIELD = Severity.REVIEW
    TWINS_DIFFER = Severity.REVIEW
    # Whole tables
    UNCLEAR_UNIT = Severity.REVIEW
    SEVERAL_CURRENCIES = Severity.REVIEW
    NEGATIVE_COSTS = Severity.WARNING
    SLOVAK_HEADINGS = Severity.WARNING
    MAY_BE_SLOVAK = Severity.REVIEW
    INCOMPLETE_HEADER = Severity.REJECTED
    NO_PARTNER_IDS = Severity.REJECTED


class Expected(Code):
    """What a field's cells should hold, as a part of a message."""

    TEXT = Severity.REMARK
    NUMBER = Severity.REMARK
    DATE = Severity.REMARK
    YEAR = Severity.REMARK
    UNIT = Severity.REMARK
    FLAG = Severity.REMARK
    COUNTRY = Severity.REMARK
    CURRENCY = Severity.REMARK
    ACTIVITY = Severity.REMARK
    SHARE = Severity.REMARK
    RATING = Severity.REMARK
    MOMENT = Severity.REMARK
    SHA256 = Severity.REMARK
    FILE_STATUS = Severity.REMARK
