"""Bills of materials."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pvexcel.book.views.layout import Layout
from pvexcel.book.views.table import TEXT, Column
from pvexcel.model.results import COST_PARTS, BillLine

SiteBill = tuple[str, int, Sequence[BillLine]]  # name, number of buildings, and the lines for one


def bill_table(page: Layout, bills: Sequence[SiteBill]) -> None:
    """What one building of each site needs."""
    rows = [(None if index else site, line) for site, _, lines in bills for index, line in enumerate(lines)]
    _lines(page, "Site", rows, with_total=len(bills) == 1)


def order_table(page: Layout, bills: Sequence[SiteBill]) -> None:
    """What all the buildings need together. Nothing is written for a single building."""
    if sum(count for _, count, _ in bills) == 1:
        return
    quantities: dict[BillLine, float] = defaultdict(float)
    for _, count, lines in bills:
        for line in lines:
            quantities[replace(line, quantity=0, note="")] += count * line.quantity
    order = [replace(line, quantity=quantity) for line, quantity in quantities.items()]
    order.sort(key=lambda line: COST_PARTS.index(line.part))
    page.section("Order list", "All buildings together.")
    _lines(page, "Part", [(line.part, line) for line in order], with_total=True)


def _lines(page: Layout, label: str, rows: Sequence[tuple[str | None, BillLine]], with_total: bool) -> None:
    total = sum(line.price for _, line in rows) if with_total else None
    columns = [
        Column(label, 0, TEXT, total="Equipment" if with_total else None),
        Column("Item", lambda row: ": ".join(filter(None, (row[1].item, row[1].note))), TEXT, span=4),
        Column("Quantity", lambda row: row[1].quantity),
        Column("Unit", lambda row: row[1].unit, TEXT),
        Column("Unit price ({currency})", lambda row: row[1].unit_price),
        Column("Price ({currency})", lambda row: _price(row[1]), total=total),
    ]
    page.table(columns, rows)


def _price(line: BillLine) -> float | str:
    return "not priced" if line.unit_price is None else line.price
