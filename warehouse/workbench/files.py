"""The list of files, and what became of one."""

from itertools import takewhile

import polars as pl

from transform.quality import UNUSED_LEDGER
from warehouse.marts.filings import SET_ASIDE
from warehouse.release.published import scan_mart
from warehouse.store.inputs import inputs_folder
from warehouse.workbench import NotFoundError, Row
from warehouse.workbench.customers import owed, portfolio_names
from warehouse.workbench.disputes import (
    conflicts_of,
    disputes,
    held_ledger,
    may_be_preferred,
    name_of_its_own,
    with_disputes,
)
from warehouse.workbench.marts import Marts, once_per_version
from warehouse.workbench.paging import ROWS_OF_A_PAGE, Page, page_at, paged
from warehouse.workbench.saves import Save, numbers, read_saves, saved_filings

FILTERS = ("set_aside", "uploaded", "all")
_MOST_SAVES, _MOST_PERIODS, _MOST_WARNINGS = 10, 12, 20
_COMPANY = ["country", "company_id"]
NEEDS_SETTLING = pl.col("status").is_in(["needs_review", "rejected"]) | pl.col("dispute").is_not_null()
_NOT_FULLY_USED = f"""
    SELECT f.*, name FROM filings f LEFT JOIN companies USING (country, company_id)
    WHERE status IN {SET_ASIDE} OR file IN (SELECT unnest($disputed::VARCHAR[]))
"""
_MATCHES = "(contains(lower(file), lower($search)) OR company_id = $search)"
_PERIODS = """
    SELECT *, count(*) OVER () AS total FROM (
        SELECT country, company_id, period_end, list_sort(list(DISTINCT statement)) AS statements, min(unit) AS unit
        FROM sources WHERE file = $file GROUP BY ALL
    )
    ORDER BY period_end DESC, company_id LIMIT $most
"""
_POSITIONS = """
    SELECT portfolio, currency, max(as_of) AS as_of, count(*) AS positions, sum(exposure) AS exposure
    FROM portfolio_risk WHERE file = $file GROUP BY ALL ORDER BY ALL
"""
_WARNINGS = """
    SELECT DISTINCT code, message FROM quality_issues
    WHERE file = $file AND code IN ('file_warning', 'snapshot_refused', 'stray_correction') ORDER BY ALL LIMIT $most
"""


def file_id(file: str) -> int:
    """A number that stands for a file in an address, so that no request names a path."""
    return pl.Series([file]).hash().item()


def filing_by_id(marts: Marts, number: int) -> Row:
    """A file's row of `filings`, with its dispute. Raises NotFoundError if there is none."""
    if not marts.is_published or number >= 2**64:
        raise NotFoundError
    files = scan_mart(marts.data, "filings").select("file").filter(pl.col("file").hash() == number).collect()
    filings = marts.query("FROM filings WHERE file = $file", file=files["file"].first())
    for filing in with_disputes(marts, filings).to_dicts():
        return filing
    raise NotFoundError


@once_per_version
def set_aside(marts: Marts) -> pl.DataFrame:
    """The files that are set aside or disputed, those of the customers that owe the most first."""
    files = marts.query(_NOT_FULLY_USED, disputed=disputes(marts)["file"].to_list())
    files = with_disputes(marts, files).join(owed(marts), on=_COMPANY, how="left")
    by = pl.col("dispute").is_in(UNUSED_LEDGER).fill_null(False), pl.col("crowns"), NEEDS_SETTLING, pl.col("file")
    return files.sort(by, descending=[True, True, True, False], nulls_last=True)


def files_content(marts: Marts, show: str, search: str, page: int) -> Row:
    """The values for the template files.html. `show` is one of FILTERS."""
    search = search.strip()
    is_match = pl.col("file").str.to_lowercase().str.contains(search.lower(), literal=True)
    is_match |= pl.col("company_id") == search
    if show == "all":
        files = _all_files(marts, search, page)
    else:
        listed = set_aside(marts) if show == "set_aside" else uploaded(marts).reverse()
        files = paged(listed.filter(is_match), page)
    return {
        "show": show,
        "search": search,
        "filters": FILTERS,
        "page": files._replace(rows=_with_companies(marts, files.rows)),
        "saves": outcomes(marts, numbers(marts.data)[:_MOST_SAVES]),
    }


def uploaded(marts: Marts) -> pl.DataFrame:
    """The saved files that are no tables of the workbench's own."""
    return with_disputes(marts, saved_filings(marts).filter(~pl.col("file").str.contains(r"/v\d{7}/_[a-z]+\.xlsx$")))


def outcomes(marts: Marts, wanted: list[int]) -> list[Row]:
    """These saves, each with its uploaded `files`, the `unsettled` among them, and its own tables if `refused`."""
    saved, uploads = saved_filings(marts), uploaded(marts)
    unsettled = uploads.filter(NEEDS_SETTLING | pl.col("status").is_in(SET_ASIDE))
    refused = saved.join(uploads, on="file", how="anti").filter(pl.col("status").is_in(SET_ASIDE))
    return [
        {
            "save": save,
            "is_pending": save.number not in saved["save"],
            "files": uploads.filter(save=save.number).to_dicts(),
            "unsettled": unsettled.filter(save=save.number).to_dicts(),
            "refused": refused.filter(save=save.number).to_dicts(),
        }
        for save in read_saves(marts.data, wanted)
    ]


def file_content(marts: Marts, filing: Row) -> Row:
    """The values for the template file.html, apart from a review."""
    file = filing["file"]
    own_saves = saved_filings(marts).filter(file=pl.lit(file))["save"].drop_nulls().to_list()
    about = saves_about(marts, filing)
    positions = marts.query(_POSITIONS, file=file).to_dicts()
    typed = still_typed(about)
    awaits_name = filing["dispute"] == "portfolio_unknown"
    return {
        "filing": _with_companies(marts, [filing])[0],
        "folder": file.rpartition("/")[0] if not file.startswith(f"{inputs_folder(marts.data)}/") else None,
        "periods": _with_companies(marts, marts.query(_PERIODS, file=file, most=_MOST_PERIODS).to_dicts()),
        "positions": positions,
        "rival_positions": marts.query(_POSITIONS, file=filing["other_file"]).to_dicts() if awaits_name else [],
        "may_name_portfolio": bool(positions) or awaits_name or any(save.kind == "portfolio" for save in about),
        "portfolios": portfolio_names(marts),
        "own_name": name_of_its_own(filing),
        "held": held_ledger(marts, filing) if awaits_name else [],
        "conflicts": conflicts_of(marts, filing),
        "may_be_preferred": may_be_preferred(filing),
        "warnings": marts.query(_WARNINGS, file=file, most=_MOST_WARNINGS).to_dicts(),
        "saves": outcomes(marts, sorted({*own_saves, *(save.number for save in about)}, reverse=True)),
        "may_take_back": bool(typed),
        "may_change_unit": filing["status"] == "loaded" and any("unit" in save.values for save in typed),
        "may_withdraw": may_withdraw(marts, filing),
        "may_restore": may_restore(filing, about),
    }


def may_withdraw(marts: Marts, filing: Row) -> bool:
    """Only the operator withdraws an inbox file that is in good order, or a good version under a broken one."""
    is_ours = filing["file"] in uploaded(marts)["file"] and filing["status"] not in ("withdrawn", "duplicate")
    has_good_version = filing["status"] == "rejected" and filing["format"] is not None
    is_in_conflict = filing["dispute"] == "conflict" and filing["company_id"] is not None  # a panel holds much else
    is_unsound = is_in_conflict or (filing["status"] in SET_ASIDE and not has_good_version)
    return filing["sha256"] is not None and (is_ours or is_unsound)


def saves_about(marts: Marts, filing: Row) -> list[Save]:
    """The decisions about a file's content, the latest first."""
    return [save for save in read_saves(marts.data, numbers(marts.data)) if (save.sha256 or "") == filing["sha256"]]


def still_typed(about: list[Save]) -> list[Save]:
    """Those that give figures, facts or a preference, and have not been taken back."""
    standing = takewhile(lambda save: save.kind not in ("withdrawal", "taking_back"), about)
    return [save for save in standing if save.kind in ("figures", "facts", "preference")]


def may_restore(filing: Row, about: list[Save]) -> bool:
    """Whether the workbench has withdrawn the file. What `bonita withdraw` took out, only that brings back."""
    return filing["status"] == "withdrawn" and any(save.kind == "withdrawal" for save in about)


def _all_files(marts: Marts, search: str, number: int) -> Page:
    matching = f"FROM filings WHERE {_MATCHES if search else 'true'}"
    page = page_at(number, marts.query(f"SELECT count(*) {matching}", search=search).item())
    query = f"{matching} ORDER BY file LIMIT {ROWS_OF_A_PAGE} OFFSET {page.first_row - 1}"
    return page._replace(rows=with_disputes(marts, marts.query(query, search=search)).to_dicts())


def _with_companies(marts: Marts, rows: list[Row]) -> list[Row]:
    """The rows, each with its company's `name` and `exposures`."""
    query = "SELECT country, company_id, name FROM companies WHERE company_id IN (SELECT unnest($ids::VARCHAR[]))"
    named = marts.query(query, ids=[row["company_id"] for row in rows]).join(owed(marts), on=_COMPANY, how="left")
    known = named.rows_by_key(_COMPANY, named=True, unique=True)
    unknown = {"name": None, "exposures": None, "is_known": False}
    return [
        row | (known[key] | {"is_known": True} if (key := (row["country"], row["company_id"])) in known else unknown)
        for row in rows
    ]
