"""The community's cost by part and by year."""

from collections.abc import Sequence

import numpy as np

from pvexcel.book import styles
from pvexcel.book.views.chart import Chart, Plot, Series
from pvexcel.book.views.designs import NPV_LABEL
from pvexcel.book.views.layout import Layout
from pvexcel.book.views.table import TEXT, Column
from pvexcel.model.results import COST_PARTS, Simulation
from pvexcel.model.year import Floats

_ITEMS = {
    "capital": "Capital",
    "replacements": "Replacements",
    "om": "Upkeep",
    "fuel": "Fuel",
    "salvage": "Salvage",
}
_SIGNS = np.array([1, 1, 1, 1, -1])  # salvage is a credit

COST_SPLIT = Chart(
    2,
    "Lifetime cost by part",
    "Kind of cost",
    "Present value ({currency})",
    tuple(Series(part, styles.PART_COLORS[part], "column") for part in COST_PARTS),
    points=5,
    stacked=True,
    optional_series=True,
)
CASH_FLOW = Chart(
    3,
    "Spending by year",
    "Project year",
    "At today's prices ({currency})",
    (
        Series("Purchases less salvage", styles.COST_COLOR, "column"),
        Series("Running costs", styles.OTHER_COLOR, "column"),
    ),
    points=51,
    stacked=True,
)


def cost_split_plot(designs: Sequence[Simulation]) -> Plot:
    kinds = ["Capital", "Replacing", "Running", "Salvage", "Total"]
    lines = [[row[0], row[1], row[2] + row[3], row[4], row[5]] for row in _by_part(designs)]
    return COST_SPLIT.plot(kinds, *lines)


def cash_flow_plot(designs: Sequence[Simulation]) -> Plot:
    capital, replacements, upkeep, fuel, salvage, *_ = _by_year(designs).T
    return CASH_FLOW.plot(range(len(capital)), capital + replacements + salvage, upkeep + fuel)


def cost_table(page: Layout, designs: Sequence[Simulation]) -> None:
    page.section("Lifetime cost by part", "All buildings, as present values.")
    costs = _by_part(designs)
    rows = [[part, *row] for part, row in zip(COST_PARTS, costs, strict=True) if row.any()]
    _money_table(page, Column("Part", 0, TEXT, total="Total"), [NPV_LABEL], rows)


def cash_flow_table(page: Layout, designs: Sequence[Simulation]) -> None:
    page.section(
        "Cash flow", "All buildings, at today's prices. The present values add up to the lifetime cost."
    )
    rows = [[f"Year {year}", *row] for year, row in enumerate(_by_year(designs))]
    sums = ["Total ({currency})", "Present value ({currency})"]
    _money_table(page, Column("Year", 0, TEXT, total="Total"), sums, rows)


def _money_table(page: Layout, first: Column, sums: list[str], rows: list[list]) -> None:
    headers = [*(f"{label} ({{currency}})" for label in _ITEMS.values()), *sums]
    columns = [
        Column(header, index, optional=index <= len(_ITEMS), total=sum(row[index] for row in rows))
        for index, header in enumerate(headers, 1)
    ]
    page.table([first, *columns], rows)


def _signed(entry: object, *sums: str) -> Floats:
    items = _SIGNS * [getattr(entry, name) for name in _ITEMS]
    return np.append(items, [getattr(entry, name) for name in sums])


def _by_part(designs: Sequence[Simulation]) -> Floats:
    totals = np.zeros((len(COST_PARTS), len(_ITEMS) + 1))
    for design in designs:
        for cost in design.costs:
            totals[COST_PARTS.index(cost.part)] += design.count * _signed(cost, "npv")
    return totals


def _by_year(designs: Sequence[Simulation]) -> Floats:
    totals = np.zeros((max(flow.year for flow in designs[0].cash_flows) + 1, len(_ITEMS) + 2))
    for design in designs:
        for flow in design.cash_flows:
            totals[flow.year] += design.count * _signed(flow, "total", "present_value")
    return totals
