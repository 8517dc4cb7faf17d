"""The revenue of a report that tags it only by kind."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from extract.xbrl.concept_names import patterns

TOTALS = ("Revenue", "RevenueFromContractsWithCustomers")
BY_KIND = "RevenueByKind"  # no concept of the taxonomy: the line that holds the sum
_OPERATING_COSTS = (
    *("CostOfSales", "DistributionCosts", "AdministrativeExpense", "RawMaterialsAndConsumablesUsed"),
    *("ServicesExpense", "EmployeeBenefitsExpense", "DepreciationAndAmortisationExpense"),
    *("OtherExpenseByNature", "OtherExpenseByFunction", "ChangesInInventoriesOfFinishedGoodsAndWorkInProgress"),
)


def kinds_of_revenue(flows: Mapping[str, Decimal]) -> list[str]:
    """The IFRS concepts to add up, with none that another includes. Empty if the report has a total."""
    kinds = [name for name in flows if patterns("revenue")["kind"].match(name)]
    if any(total in flows for total in TOTALS) or kinds == ["OtherRevenue"]:
        return []
    parts = patterns("revenue_parts")
    return [name for name in kinds if not any(parts[whole].match(name) for whole in parts.keys() & kinds)]


def is_all_revenue(revenue: Decimal, flows: Mapping[str, Decimal], extensions: Iterable[str], unit: Decimal) -> bool:
    """A profit proves the sum. Failing that, it stands unless the report has something else that may be revenue."""
    slack = unit * len(flows) / 2
    if "GrossProfit" in flows and "CostOfSales" in flows:
        return abs(revenue - flows["CostOfSales"] - flows["GrossProfit"]) <= slack
    result = revenue + flows.get("OtherIncome", 0) - sum(flows.get(name, 0) for name in _OPERATING_COSTS)
    if (stated := flows.get("ProfitLossFromOperatingActivities")) is not None and abs(result - stated) <= slack:
        return True
    others = [*extensions, *(name for name in flows if "Rental" in name)]
    return not any(map(patterns("revenue")["possible"].match, others))
