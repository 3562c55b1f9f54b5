"""Checks what one table says about another. A row that is faulty itself causes no second problem."""

from collections.abc import Iterator, Mapping, Sequence

from pvexcel.model.errors import InputError, Problem, caution
from pvexcel.model.project import Project, find_named, name_key
from pvexcel.readers.loads.sheet import LoadSheet
from pvexcel.readers.settings import NAMING_SETTINGS
from pvexcel.readers.tables import Table

# The columns of an adopted design that name a row, and the table of each.
DESIGN_REFERENCES = {
    "site": "sites",
    "module": "modules",
    "battery": "batteries",
    "generator": "generators",
    "turbine": "turbines",
}
_LEAST_CURVE_POINTS = 3


def cross_problems(project: Project, tables: Mapping[str, Table], loads: LoadSheet) -> Iterator[Problem]:
    settings = project.settings
    for setting, (key, noun) in NAMING_SETTINGS.items():
        yield from _unknown(tables[key], noun, [(getattr(settings, setting), settings.where(setting))])
    yield from _unknown(
        tables["sites"], "site", [(row.site, row.where("site")) for row in project.appliances]
    )
    for column, key in DESIGN_REFERENCES.items():
        named = [(getattr(design, column), design.where(column)) for design in project.adopted]
        yield from _unknown(tables[key], column, named)
    yield from _load_problems(project, tables, loads)
    yield from _curve_problems(project, tables)
    yield from _empty_tables(tables)


def _unknown(table: Table, noun: str, named: Sequence[tuple[str | None, str]]) -> Iterator[Problem]:
    """`named` holds names with their cells."""
    in_use = table.names(in_use=True) if named and table.is_sound else None
    for name, where in named:
        if name is not None and in_use is not None and name_key(name) not in in_use:
            try:
                find_named(table.records[:200], name, noun, where)
            except InputError as error:
                yield from error.problems


def _load_problems(project: Project, tables: Mapping[str, Table], loads: LoadSheet) -> Iterator[Problem]:
    for site in loads.sites.values():
        assert loads.table is not None
        where = loads.table.where_header(min(site.roles.values()))
        if not site.name:
            yield Problem(where, "This column names no site.", "Head it with a site and a unit: House (kW).")
        elif "series" not in site.roles:
            yield caution(where, f"{site.name} has no series, so this column is not used.", "Delete it.")
        else:
            yield from _unknown(tables["sites"], "site", [(site.name, where)])
    appliances = tables["appliances"]
    loaded = appliances.names("site") | {key for key, site in loads.sites.items() if "series" in site.roles}
    for row in project.sites if appliances.is_sound else ():
        if name_key(row.name) not in loaded:
            remedy = "Give it appliances or a load series, or delete its row."
            yield Problem(row.where("name"), f"{row.name} has no load.", remedy)
    adopted: dict[str, str] = {}
    for design in project.adopted:
        first = adopted.setdefault(name_key(design.site), design.where("site"))
        if first != design.where("site"):
            yield Problem(design.where("site"), f"{design.site} also has a design at {first}.", "Delete one.")


def _curve_problems(project: Project, tables: Mapping[str, Table]) -> Iterator[Problem]:
    turbines, curves = tables["turbines"], tables["power_curves"]
    known, speeds = turbines.names(), set()
    strays: dict[str, tuple[str, str]] = {}
    for point in project.power_curves:
        key = name_key(point.turbine)
        if key not in known:
            strays.setdefault(key, (point.turbine, point.where("turbine")))
        elif (key, point.wind_m_s) in speeds:
            message = f"{point.turbine} has a second point at {point.wind_m_s:g} m/s."
            yield Problem(point.where("wind_m_s"), message, "Delete one.")
        speeds.add((key, point.wind_m_s))
    yield from _unknown(turbines, "turbine", list(strays.values()))
    for turbine in project.turbines if len(curves.records) == len(curves.rows) and curves.is_sound else ():
        points = project.curve_of(turbine)
        if len(points) < _LEAST_CURVE_POINTS or not any(point.power_kw for point in points):
            message = f"{turbine.name} needs a power curve of at least {_LEAST_CURVE_POINTS} points."
            yield Problem(turbine.where("name"), message, f"Add it below {curves.where}, or set use to no.")


def _empty_tables(tables: Mapping[str, Table]) -> Iterator[Problem]:
    def is_empty(key: str) -> bool:
        return tables[key].is_sound and not tables[key].names(in_use=True)

    if is_empty("sites"):
        remedy = "Add a row for each kind of building, or import a list of appliances."
        yield Problem(tables["sites"].where, "The table of sites is empty.", remedy)
    if is_empty("generators") and is_empty("turbines") and is_empty("modules"):
        message = "The table of modules is empty, or none is in use, and there is no generator or turbine."
        yield Problem(tables["modules"].where, message, "Add a module, or import a supplier's list.")
