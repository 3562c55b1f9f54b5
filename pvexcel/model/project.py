"""Everything that a study needs to know."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pvexcel.model.catalogue import (
    Battery,
    Cable,
    Controller,
    CurvePoint,
    Generator,
    Inverter,
    Module,
    Part,
    Turbine,
)
from pvexcel.model.design import Design
from pvexcel.model.errors import Problem, bad_input
from pvexcel.model.loads import Appliance, LoadSeries, Site
from pvexcel.model.settings import Settings
from pvexcel.model.weather import HourlyWeather, MonthlyWeather
from pvexcel.model.year import Floats

Named = TypeVar("Named", bound=Part | Site)


def name_key(name: str) -> str:
    """Names match whatever their letter case and spacing."""
    return " ".join(name.split()).casefold()


def find_named(rows: Iterable[Named], name: str, noun: str, where: str = "") -> Named:
    by_key = {name_key(row.name): row for row in rows}
    if name_key(name) in by_key:
        return by_key[name_key(name)]
    close = get_close_matches(name_key(name), by_key, 3) or list(by_key)[:3]
    hint = "Try " + " or ".join(f"'{by_key[key].name}'" for key in close) if close else "Add it to the table"
    raise bad_input(where, f"There is no {noun} in use named '{name}'.", f"{hint}.")


# Compared by identity, so that a cache can use a project as its key at no cost.
@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """The catalogue tables hold only the rows in use."""

    settings: Settings
    sites: tuple[Site, ...] = ()
    appliances: tuple[Appliance, ...] = ()
    load_series: tuple[LoadSeries, ...] = ()
    weather: HourlyWeather | MonthlyWeather | None = None
    pv_profile_kw_per_kwp: Floats | None = None  # hourly; whole years from 1 January
    modules: tuple[Module, ...] = ()
    batteries: tuple[Battery, ...] = ()
    inverters: tuple[Inverter, ...] = ()
    controllers: tuple[Controller, ...] = ()
    generators: tuple[Generator, ...] = ()
    turbines: tuple[Turbine, ...] = ()
    power_curves: tuple[CurvePoint, ...] = ()
    cables: tuple[Cable, ...] = ()
    adopted: tuple[Design, ...] = ()
    warnings: tuple[Problem, ...] = ()  # found while reading
    # The first cell of each table, by field name, for errors about a table as a whole.
    table_origins: tuple[tuple[str, str], ...] = ()

    def where(self, table: str) -> str:
        return dict(self.table_origins).get(table, table)

    def site(self, name: str, where: str = "") -> Site:
        return find_named(self.sites, name, "site", where)

    def appliances_of(self, site: Site) -> list[Appliance]:
        return self._appliances_by_site.get(name_key(site.name), [])

    def series_of(self, site: Site) -> LoadSeries | None:
        return self._series_by_site.get(name_key(site.name))

    def curve_of(self, turbine: Turbine) -> list[CurvePoint]:
        points = [point for point in self.power_curves if name_key(point.turbine) == name_key(turbine.name)]
        return sorted(points, key=lambda point: point.wind_m_s)

    @cached_property
    def module_choices(self) -> tuple[Module, ...]:
        """The pinned module, or all of them."""
        return self._pinned(self.modules, "module")

    @cached_property
    def battery_choices(self) -> tuple[Battery, ...]:
        return self._pinned(self.batteries, "battery")

    def with_settings(self, **values: Any) -> "Project":
        """A copy with other settings. The values are already of the right type."""
        return replace(self, settings=replace(self.settings, **values))

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the inputs: the same wherever they stand and however they were read."""
        digest = hashlib.sha256()
        for item in fields(self):
            if item.name not in ("warnings", "table_origins"):
                _feed(digest, (item.name, getattr(self, item.name)))
        return digest.hexdigest()[:16]

    def _pinned(self, rows: tuple[Named, ...], setting: str) -> tuple[Named, ...]:
        name = getattr(self.settings, setting)
        return rows if name is None else (find_named(rows, name, setting, self.settings.where(setting)),)

    @cached_property
    def _appliances_by_site(self) -> dict[str, list[Appliance]]:
        by_site: dict[str, list[Appliance]] = {}
        for appliance in self.appliances:
            by_site.setdefault(name_key(appliance.site), []).append(appliance)
        return by_site

    @cached_property
    def _series_by_site(self) -> dict[str, LoadSeries]:
        return {name_key(series.site): series for series in self.load_series}


def _feed(digest: Any, value: object) -> None:
    if isinstance(value, np.ndarray):
        # Excel keeps 15 digits, so the last bits of a double differ between a file and the open book.
        digest.update((value.astype("<f4") + np.float32(0)).tobytes())
    elif isinstance(value, tuple):
        for element in value:
            _feed(digest, element)
    elif is_dataclass(value):
        _feed(digest, tuple(getattr(value, item.name) for item in fields(value) if item.compare))
    elif isinstance(value, int | float):
        digest.update(f"{value + 0.0:.12g}".encode())
    else:
        digest.update(repr(value).encode())
    digest.update(b"|")
