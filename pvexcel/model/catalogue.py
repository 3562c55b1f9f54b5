"""The parts that can be bought: one record type per catalogue table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pvexcel.model.errors import Problem, caution
from pvexcel.model.fields import Record, choice, efficiency, integer, money, number, share, switch, text

LEAD_ACID, LITHIUM = "lead-acid", "lithium"
MPPT, PWM = "mppt", "pwm"
DEFAULT_IDLE_L_PER_KWH, DEFAULT_FUEL_L_PER_KWH = 0.08415, 0.246  # per kWh of rating, and of output
DIESEL_CO2_KG_PER_L = 2.7

_DATASHEET = "Check the row against the datasheet."
# Datasheets round Vmp and Imp, which moves their product by up to about this much.
_PMAX_TOLERANCE = 0.05


def _life_years(setting: str) -> Any:
    return number("Life", "years", f"Blank takes the setting {setting}.", 0.5, 60, None)


def _use() -> Any:
    return switch("Use", "no leaves the row out of every study.", True)


def default_standby_w(rated_w: float, efficiency: float) -> float:
    """1% of the rating, but never above the loss at full load: part load must not be the better case."""
    return rated_w * min(0.01, 1 / efficiency - 1)


def _units_in_series(bus_v: float, unit_v: float, tolerance: float = 1e-6) -> int | None:
    units = round(bus_v / unit_v)
    return units if units and abs(units * unit_v / bus_v - 1) <= tolerance else None


@dataclass(frozen=True, kw_only=True)
class Part(Record):
    name: str = text("Name", "Unique within the table.")


@dataclass(frozen=True, kw_only=True)
class Module(Part):
    pmax_w: float = number("Pmax", "W", "Rated power at standard test conditions.", 0.5, 2000)
    voc_v: float = number("Voc", "V", "Open-circuit voltage.", 1, 400)
    isc_a: float = number("Isc", "A", "Short-circuit current.", 0.01, 50)
    vmp_v: float = number("Vmp", "V", "Voltage at maximum power.", 1, 400)
    imp_a: float = number("Imp", "A", "Current at maximum power.", 0.01, 50)
    voc_coeff_pct_per_c: float = number("Voc coefficient", "%/°C", "Negative, such as -0.32.", -1, 1)
    isc_coeff_pct_per_c: float = number("Isc coefficient", "%/°C", "Such as 0.05.", -0.3, 0.6)
    noct_c: float = number("NOCT", "°C", "Nominal operating cell temperature.", 20, 70, 45.0)
    nominal_v: float = number("Nominal voltage", "V", "The battery voltage one module charges.", 2, 300)
    price: float = money("Price", "Of one module.")
    cells: int | None = integer("Cells", "", "Cells in series; checks the fit.", 1, 500, None)
    length_m: float | None = number("Length", "m", "Blank estimates it from the power.", 0.05, 4, None)
    width_m: float | None = number("Width", "m", "Blank estimates it from the power.", 0.05, 3, None)
    life_years: float | None = _life_years("module_life_years")
    degradation_pct_per_year: float | None = number(
        "Degradation", "%/year", "Blank takes the setting pv_degradation.", 0, 5, None
    )
    pmax_coeff_pct_per_c: float | None = number(
        "Pmax coefficient", "%/°C", "Blank derives it from the other values.", -1, 0, None
    )
    use: bool = _use()

    def in_series(self, bus_v: float) -> int | None:
        """Modules per string on this bus, or None if no whole number makes its voltage."""
        return _units_in_series(bus_v, self.nominal_v)

    @property
    def size_m(self) -> tuple[float, float]:
        """Length and width. Missing ones assume 150 W/m² and a module 1.6 times as long as wide."""
        area_m2 = self.pmax_w / 150
        length_m = self.length_m or (area_m2 / self.width_m if self.width_m else (1.6 * area_m2) ** 0.5)
        return length_m, self.width_m or area_m2 / length_m

    @property
    def area_m2(self) -> float:
        return self.size_m[0] * self.size_m[1]

    def slips(self) -> Iterator[Problem]:
        def slip(column: str, message: str, remedy: str = _DATASHEET) -> Problem:
            return Problem(self.where(column), f"{self.name}: {message}", remedy)

        product_w = self.vmp_v * self.imp_a
        if abs(product_w / self.pmax_w - 1) > _PMAX_TOLERANCE:
            yield slip("vmp_v", f"Vmp x Imp is {product_w:.1f} W, far from Pmax of {self.pmax_w:g} W.")
        if self.vmp_v >= self.voc_v:
            yield slip("vmp_v", f"Vmp ({self.vmp_v:g} V) must be below Voc ({self.voc_v:g} V).")
        if self.imp_a >= self.isc_a:
            yield slip("imp_a", f"Imp ({self.imp_a:g} A) must be below Isc ({self.isc_a:g} A).")
        if self.voc_coeff_pct_per_c >= 0:
            yield slip("voc_coeff_pct_per_c", "the Voc coefficient must be negative.")
        elif self.voc_coeff_pct_per_c > -0.02:
            yield slip(
                "voc_coeff_pct_per_c",
                f"a Voc coefficient of {self.voc_coeff_pct_per_c:g} %/°C is too small to be true.",
                "Enter it in per cent per degree, such as -0.32.",
            )


@dataclass(frozen=True, kw_only=True)
class Battery(Part):
    chemistry: str = choice("Chemistry", "Selects the battery model.", (LEAD_ACID, LITHIUM))
    voltage_v: float = number("Voltage", "V", "Nominal voltage of one unit.", 1, 1500)
    capacity_ah: float = number("Capacity", "Ah", "Nameplate capacity of one unit.", 0.5, 1e6)
    rated_hours: float = number("Rated hours", "h", "Lead-acid: 20 for a C20 capacity.", 1, 240, 20.0)
    self_discharge_pct_per_month: float = number("Self-discharge", "%/month", "Of the charge.", 0, 30, 2.0)
    price: float = money("Price", "Of one unit.")
    round_trip_efficiency: float | None = efficiency("Round trip", "Lithium only; blank is 95%.", None)
    min_soc: float | None = share("Lowest charge", "Blank takes the setting min_soc.", 0, 0.95, None)
    cycle_life: float | None = number(
        "Cycle life", "full cycles", "To 80% of capacity. If filled, use can shorten the life.", 20, 1e9, None
    )
    life_years: float | None = _life_years("battery_life_years")
    max_charge_c: float | None = number(
        "Charge limit", "C", "Blank is 0.25 for lead-acid and 0.5 for lithium.", 0.01, 20, None
    )
    max_discharge_c: float | None = number("Discharge limit", "C", "Blank is 1.", 0.01, 20, None)
    use: bool = _use()

    def in_series(self, bus_v: float) -> int | None:
        """Units per string on this bus, or None. A 12.8 V lithium unit counts as 12 V, as in the trade."""
        return _units_in_series(bus_v, self.voltage_v, 0.085 if self.chemistry == LITHIUM else 1e-6)

    @property
    def energy_kwh(self) -> float:
        return self.voltage_v * self.capacity_ah / 1000

    def slips(self) -> Iterator[Problem]:
        if self.chemistry == LEAD_ACID and self.round_trip_efficiency is not None:
            yield caution(
                self.where("round_trip_efficiency"),
                f"{self.name}: this round trip is not used; the lead-acid model works out its own losses.",
                "Clear the cell.",
            )


@dataclass(frozen=True, kw_only=True)
class Inverter(Part):
    power_w: float = number("Power", "W", "Continuous AC rating.", 10, 1e8)
    efficiency: float = efficiency("Efficiency", "At rated power.")
    dc_v: float = number("DC voltage", "V", "The bus it is made for.", 2, 1500)
    ac_v: float = number("AC voltage", "V", "Between phases if there are three.", 50, 40000, 230.0)
    price: float = money("Price", "Of one inverter.")
    surge_w: float | None = number("Surge", "W", "Blank is twice the rating.", 10, 1e9, None)
    standby_w: float | None = number("Standby", "W", "Blank is 1% of the rating.", 0, 1e6, None)
    dc_min_v: float | None = number("Lowest DC", "V", "Lower end of the input window.", 1, 1500, None)
    dc_max_v: float | None = number("Highest DC", "V", "Upper end of the input window.", 1, 2000, None)
    phases: int = integer("Phases", "", "1 or 3.", 1, 3, 1)
    life_years: float | None = _life_years("inverter_life_years")
    use: bool = _use()

    def fits(self, bus_v: float) -> bool:
        return (self.dc_min_v or self.dc_v) <= bus_v <= (self.dc_max_v or self.dc_v)

    @property
    def surge_limit_w(self) -> float:
        return self.surge_w or 2 * self.power_w

    @property
    def idle_w(self) -> float:
        return default_standby_w(self.power_w, self.efficiency) if self.standby_w is None else self.standby_w

    def slips(self) -> Iterator[Problem]:
        def slip(column: str, message: str) -> Problem:
            return Problem(self.where(column), f"{self.name}: {message}", _DATASHEET)

        if self.phases == 2:
            yield slip("phases", "an inverter has 1 or 3 phases.")
        if self.surge_limit_w < self.power_w:
            yield slip("surge_w", "the surge is below the continuous rating.")
        if not self.fits(self.dc_v):
            yield slip("dc_v", "the DC voltage lies outside dc_min_v to dc_max_v.")
        if self.idle_w > self.power_w * (1 / self.efficiency - 1) + 1e-9:
            yield slip("standby_w", "the standby power is more than the whole loss at rated power.")


@dataclass(frozen=True, kw_only=True)
class Controller(Part):
    type: str = choice("Type", "A PWM controller holds the modules at battery voltage.", (MPPT, PWM))
    current_a: float = number("Current", "A", "Rated current.", 1, 10000)
    max_input_v: float = number("Highest input", "V", "The array's cold Voc must stay below it.", 5, 2000)
    bus_min_v: float = number("Lowest bus", "V", "Lowest battery voltage it serves.", 2, 1500)
    bus_max_v: float = number("Highest bus", "V", "Highest battery voltage it serves.", 2, 1500)
    price: float = money("Price", "Of one controller.")
    life_years: float | None = _life_years("inverter_life_years")
    use: bool = _use()

    def fits(self, bus_v: float) -> bool:
        return self.bus_min_v <= bus_v <= self.bus_max_v

    def slips(self) -> Iterator[Problem]:
        if self.bus_min_v > self.bus_max_v:
            yield Problem(self.where("bus_min_v"), f"{self.name}: bus_min_v is above bus_max_v.", _DATASHEET)


def _fuel_point(percent: int) -> Any:
    return number(f"Fuel at {percent}%", "L/h", "Give all three points, or none.", 0.001, 1e5, None)


@dataclass(frozen=True, kw_only=True)
class Generator(Part):
    power_kw: float = number("Power", "kW", "Continuous rating.", 0.05, 1e5)
    price: float = money("Price", "Of one set.")
    fuel_l_per_h_25: float | None = _fuel_point(25)
    fuel_l_per_h_50: float | None = _fuel_point(50)
    fuel_l_per_h_75: float | None = _fuel_point(75)
    fuel_l_per_h_per_kw_rated: float | None = number(
        "No-load fuel", "L/h per kW", "Instead of the three points; blank is 0.08415.", 0, 1, None
    )
    fuel_l_per_kwh: float | None = number(
        "Fuel slope", "L/kWh", "Instead of the three points; blank is 0.246.", 0.01, 2, None
    )
    min_load: float = share("Lowest load", "It never runs below this share of its rating.", 0, 1, 0.3)
    life_hours: float = number("Life", "h", "Running hours before replacement.", 200, 1e7, 15000.0)
    life_years: float = number("Calendar life", "years", "However little it runs.", 0.5, 60, 25.0)
    om_per_hour: float | None = money("Upkeep", "Blank takes the setting om_share.", None, per="h")
    use: bool = _use()

    @property
    def _points(self) -> list[float]:
        points = (self.fuel_l_per_h_25, self.fuel_l_per_h_50, self.fuel_l_per_h_75)
        return [point for point in points if point is not None]

    @property
    def fuel_line(self) -> tuple[float, float]:
        """Litres per running hour at no load, and per kWh: by least squares where points are given."""
        if not self._points:
            given = self.fuel_l_per_h_per_kw_rated
            per_kw = DEFAULT_IDLE_L_PER_KWH if given is None else given
            return per_kw * self.power_kw, self.fuel_l_per_kwh or DEFAULT_FUEL_L_PER_KWH
        low, middle, high = self._points
        idle_l_per_h = (low + middle + high) / 3 - (high - low)
        if idle_l_per_h < 0:  # a running engine cannot make fuel: fit through the origin instead
            return 0.0, (0.25 * low + 0.5 * middle + 0.75 * high) / 0.875 / self.power_kw
        return idle_l_per_h, (high - low) / (0.5 * self.power_kw)

    def slips(self) -> Iterator[Problem]:
        if not self._points:
            return
        where = self.where("fuel_l_per_h_50")
        if len(self._points) < 3:
            yield Problem(where, f"{self.name}: a fuel point is missing.", "Give all three, or none.")
            return
        low, middle, high = self._points
        if self.fuel_l_per_kwh is not None or self.fuel_l_per_h_per_kw_rated is not None:
            yield Problem(where, f"{self.name} has both fuel points and a fuel line.", "Clear one of them.")
        if high <= low:
            yield Problem(where, f"{self.name}: fuel use must rise with the load.", _DATASHEET)
        elif abs(2 * middle / (low + high) - 1) > 0.12:
            message = f"{middle:g} L/h at 50% is off the line through the other points, {(low + high) / 2:g}."
            yield caution(where, f"{self.name}: {message}", _DATASHEET)


@dataclass(frozen=True, kw_only=True)
class Turbine(Part):
    hub_height_m: float = number("Hub height", "m", "Above the ground.", 2, 250)
    price: float = money("Price", "Of one turbine with its tower, converter and cable.")
    life_years: float = number("Life", "years", "Before replacement.", 0.5, 60, 20.0)
    use: bool = _use()


@dataclass(frozen=True, kw_only=True)
class CurvePoint(Record):
    """A point of a turbine's power curve. The first and last are its cut-in and cut-out."""

    turbine: str = text("Turbine", "A name from the turbine table.")
    wind_m_s: float = number("Wind", "m/s", "At hub height.", 0, 60)
    power_kw: float = number("Power", "kW", "At an air density of 1.225 kg/m³.", 0, 30000)


@dataclass(frozen=True, kw_only=True)
class Cable(Record):
    section_mm2: float = number("Section", "mm²", "Of one copper conductor.", 0.5, 1000)
    two_loaded_conductors_a: float = number("DC or one phase", "A", "Ampacity.", 1, 3000)
    three_loaded_conductors_a: float = number("Three phases", "A", "Ampacity.", 1, 3000)
    price_per_m: float | None = money("Price", "Of one conductor. Blank leaves it unpriced.", None, per="m")
    use: bool = _use()
