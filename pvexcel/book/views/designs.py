"""How a design is described, and the tables that set designs side by side."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from pvexcel.book.views.layout import Layout
from pvexcel.book.views.table import COUNT, PERCENT, TEXT, Column
from pvexcel.model.fields import specs
from pvexcel.model.project import Project, name_key
from pvexcel.model.results import Optimum, Simulation
from pvexcel.model.settings import Settings

SITE = Column("Site", "site", TEXT)
PV_KWP = Column("Array (kWp)", "pv_kwp", optional=True)
BATTERY_KWH = Column("Bank (kWh)", "battery_kwh", optional=True)
LPSP = Column("Unmet energy (LPSP)", "lpsp", PERCENT)
UNMET_HOURS = Column("Unmet hours a year", "unmet_hours", COUNT)
BATTERY_LIFE = Column("Battery life (years)", "battery_life_years", "0.0", optional=True)
NPV_LABEL = "Lifetime cost ({currency})"


class _OfSite(Protocol):
    @property
    def site(self) -> str: ...


_Result = TypeVar("_Result", bound=_OfSite)


def site_in_detail(project: Project, results: Sequence[_Result]) -> _Result:
    """The result for the site that charts show."""
    wanted = name_key(project.settings.detail_site or "")
    return next((result for result in results if name_key(result.site) == wanted), results[0])


def describe(design: Simulation) -> str:
    return f"{design.parts} ({design.dispatch})" if design.generator and design.dispatch else design.parts


def community_total(designs: Iterable[Simulation], figure: str) -> float:
    return sum(design.count * getattr(design, figure) for design in designs)


def _verdict(design: Simulation) -> str:
    """A limit's label starts with Most, Least or Largest, which is left out."""
    labels = [specs(Settings)[name].label for name in design.broken_limits]
    return (
        "no: " + ", ".join(label.partition(" ")[2].removesuffix(" (LPSP)") for label in labels)
        if labels
        else "yes"
    )


def design_table(page: Layout, optimum: Optimum) -> None:
    def system(design: Simulation) -> str:
        return describe(design) + (" (adopted)" if design.site in optimum.adopted_sites else "")

    note = "Each row is for one building; the total counts every building."
    if any(line.unit_price is None for design in optimum.sites for line in design.bill):
        note += " The costs leave out the items that have no price in the bill of materials."
    page.section("What to buy", note)
    columns = [
        Column("Site", "site", TEXT, total="All buildings"),
        Column("Buildings", "count", total=sum(design.count for design in optimum.sites)),
        Column("System", system, TEXT, span=4),
        Column("Capital ({currency})", "capital", total=optimum.capital),
        Column(NPV_LABEL, "npv", total=optimum.npv),
        LPSP,
    ]
    page.table(columns, optimum.sites)


def size_table(page: Layout, designs: Sequence[Simulation]) -> None:
    page.section("Size and service", "For one building.")
    columns = [
        SITE,
        Column("Bus (V)", "bus_v"),
        PV_KWP,
        Column("Array area (m²)", "area_m2", optional=True),
        BATTERY_KWH,
        BATTERY_LIFE,
        UNMET_HOURS,
        Column("Cost of energy ({currency}/kWh)", "lcoe"),
        Column("Embodied energy (kWh)", "embodied_kwh", COUNT),
    ]
    page.table(columns, designs)


def alternatives_table(page: Layout, label: str, rows: Iterable[tuple[str, Simulation, Simulation]]) -> None:
    """Each row has a name, a design, and the chosen design of the same site."""
    columns = [
        Column(label, 0, TEXT),
        Column("System", lambda row: describe(row[1]), TEXT, span=4),
        Column(NPV_LABEL, lambda row: row[1].npv),
        Column("Over chosen ({currency})", lambda row: row[1].npv - row[2].npv),
        Column(LPSP.header, lambda row: row[1].lpsp, PERCENT),
        Column("Meets the limits", lambda row: _verdict(row[1]), TEXT),
    ]
    page.table(columns, rows)
