"""The sheets of a workbook. Columns and settings are declared on the model's records."""

from dataclasses import dataclass

from pvexcel.model.catalogue import (
    Battery,
    Cable,
    Controller,
    CurvePoint,
    Generator,
    Inverter,
    Module,
    Turbine,
)
from pvexcel.model.design import Design
from pvexcel.model.fields import Record
from pvexcel.model.loads import Appliance, Site

FORMAT_VERSION = 1
FORMAT_NAME = "Format_version"  # the defined name of the cell that holds it
PROJECT_NAME = "Project"  # the defined name of the cell that holds =PV_PROJECT(...)


@dataclass(frozen=True)
class Sheet:
    """A sheet, found by a defined name over its whole columns, so that no added row is ever missed."""

    key: str  # for a table, the Project field that it fills
    title: str
    is_input: bool = False
    record: type[Record] | None = None
    last_column: str = "AZ"
    hidden: bool = False

    @property
    def defined_name(self) -> str:
        return f"{'In' if self.is_input else 'Out'}_{self.key}"


START = Sheet("start", "Start")
SETTINGS = Sheet("settings", "Settings", True, last_column="E")
SITES = Sheet("sites", "Sites", True, Site)
APPLIANCES = Sheet("appliances", "Loads", True, Appliance)
LOAD_SERIES = Sheet("load_series", "Load series", True, last_column="AMJ")
WEATHER = Sheet("weather", "Weather", True)
PV_PROFILE = Sheet("pv_profile", "PV profile", True)
MODULES = Sheet("modules", "Modules", True, Module)
BATTERIES = Sheet("batteries", "Batteries", True, Battery)
INVERTERS = Sheet("inverters", "Inverters", True, Inverter)
CONTROLLERS = Sheet("controllers", "Controllers", True, Controller)
GENERATORS = Sheet("generators", "Generators", True, Generator)
TURBINES = Sheet("turbines", "Turbines", True, Turbine)
POWER_CURVES = Sheet("power_curves", "Power curves", True, CurvePoint)
CABLES = Sheet("cables", "Cables", True, Cable)
ADOPTED = Sheet("adopted", "Adopted", True, Design)
SIZING = Sheet("sizing", "Sizing")
MANUAL = Sheet("manual", "Manual results")
RESULTS = Sheet("results", "Results")
COMPARISON = Sheet("comparison", "Comparison")
LIFE = Sheet("life", "Life")
HOURLY = Sheet("hourly", "Hourly")
MONTHLY_HYBRID = Sheet("monthly_hybrid", "Monthly hybrid")
OPTIONS = Sheet("options", "Options")
RISK = Sheet("risk", "Risk")
RESOURCE = Sheet("resource", "Resource")
CHECKS = Sheet("checks", "Checks")
FUNCTIONS = Sheet("functions", "Functions")
CHART_DATA = Sheet("chart_data", "Chart data", last_column="AMJ", hidden=True)

# In the order of their tabs.
SHEETS = (
    START, SETTINGS, SITES, APPLIANCES, WEATHER, MODULES, BATTERIES, INVERTERS,
    RESULTS, COMPARISON, LIFE, HOURLY, OPTIONS, RISK, RESOURCE, SIZING, MANUAL, MONTHLY_HYBRID, CHECKS,
    LOAD_SERIES, PV_PROFILE, CONTROLLERS, CABLES, GENERATORS, TURBINES, POWER_CURVES, ADOPTED,
    FUNCTIONS, CHART_DATA,
)  # fmt: skip
INPUT_SHEETS = tuple(sheet for sheet in SHEETS if sheet.is_input)
TABLE_SHEETS = tuple(sheet for sheet in SHEETS if sheet.record)
PROJECT_FORMULA = f"=PV_PROJECT({','.join(sheet.defined_name for sheet in INPUT_SHEETS)})"
