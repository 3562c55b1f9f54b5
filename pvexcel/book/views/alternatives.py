"""Why the chosen design wins: the rules of thumb, the next smaller designs, and other types of part."""

from collections.abc import Sequence

from pvexcel.book.views.designs import NPV_LABEL, alternatives_table
from pvexcel.book.views.layout import Layout
from pvexcel.book.views.table import COUNT, TEXT, Column, amount
from pvexcel.model.results import Appraisal, Optimum, Simulation

_Rows = Sequence[tuple[str, Simulation, Simulation]]


def rules_of_thumb(page: Layout, optimum: Optimum, appraisal: Appraisal) -> None:
    rows = [
        (f"{chosen.site}: {name}", design, chosen)
        for chosen, site in zip(optimum.sites, appraisal.sites, strict=True)
        for name, design in (("coarse", site.coarse), ("manual", site.manual))
        if design
    ]
    note = "The coarse estimate and the eight manual steps, simulated hour by hour like the chosen design."
    _section(page, "Against the rules of thumb", note, "Site and method", rows)


def saving_sentence(currency: str, appraisal: Appraisal) -> str:
    if appraisal.saving is None or not appraisal.coarse_npv:
        return ""
    share = abs(appraisal.saving) / appraisal.coarse_npv
    size = f"{amount(abs(appraisal.saving))} {currency} ({share:.0%})"
    missed = any(site.coarse and site.coarse.broken_limits for site in appraisal.sites)
    change = f"saves {size} against" if appraisal.saving >= 0 else f"costs {size} more than"
    return f"It {change} the coarse design{', which misses the limits' if missed else ''}."


def next_cheaper(page: Layout, optimum: Optimum, appraisal: Appraisal) -> None:
    rows = [
        (chosen.site, design, chosen)
        for chosen, site in zip(optimum.sites, appraisal.sites, strict=True)
        for design in site.next_cheaper
    ]
    note = "The chosen design, one step smaller. To win, it would have to cost less and meet the limits."
    _section(page, "Why nothing cheaper works", note, "Site", rows)


def best_of_each_kind(page: Layout, optimum: Optimum, appraisal: Appraisal) -> None:
    rows = [
        (f"{chosen.site}: {kind.best.kind}{'' if kind.proven else ' (not proven)'}", kind.best, chosen)
        for chosen, site in zip(optimum.sites, appraisal.sites, strict=True)
        for kind in site.kinds
    ]
    _section(page, "The best of each kind of system", "Cheapest first.", "Site and kind", rows)


def runners_up(page: Layout, optimum: Optimum) -> None:
    if not optimum.runners_up:
        return
    page.section("Runners-up", "The best that all buildings can do with other types of module and battery.")
    columns = [
        Column("Module", lambda row: row.module or "none", TEXT, span=2),
        Column("Battery", lambda row: row.battery or "none", TEXT, span=3),
        Column(NPV_LABEL, "npv"),
        Column("Over chosen ({currency})", lambda row: row.npv - optimum.npv),
        Column("Embodied energy (kWh)", "embodied_kwh", COUNT),
    ]
    page.table(columns, optimum.runners_up)


def _section(page: Layout, title: str, note: str, label: str, rows: _Rows) -> None:
    if rows:
        page.section(title, note)
        alternatives_table(page, label, rows)
