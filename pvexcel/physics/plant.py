"""The arrays that the hourly loop reads and fills. Row 0 of every table of parts means "none"."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvexcel.model.year import Floats
from pvexcel.physics.inverter import DrawCurve

Records = NDArray[Any]


def _record(floats: str, integers: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()])


# `one_way` is lithium's efficiency in each direction; `usable` is 1 - the lowest state of charge.
BATTERY = _record(
    "unit_wh usable one_way charge_c discharge_c daily_leak rated_per_c10 cycle_life life_years", "is_lead"
)
GENERATOR = _record("rated_w least_w idle_l_per_h l_per_wh")
ARRAY = _record("degradation life_years")

# One design to simulate. It is given up as soon as it is certain to pass one of the `most_` values,
# which are per year or, for shares, of the demand.
RUN = _record(
    "modules batteries turbines load_scale life_scale "
    "most_unmet_share most_unmet_hours most_generator_share most_generator_hours most_fuel_l",
    "array_row battery_row generator_row turbine_row cycle_charging calendar_row first_load_year",
)

# Battery energies are at the bus. `cycles` sums the falls in charge, as shares of the new bank.
TOTALS = _record(
    "load_wh unmet_wh unmet_hours pv_wh wind_wh generator_wh generator_hours fuel_l excess_wh "
    "conversion_loss_wh battery_in_wh battery_out_wh storage_change_wh cycles lowest_health"
)

# `survived` is 1 for a run that reached its end, else the share of it that was simulated.
ENDING = _record("survived bank_life_left", "replacements")

TRACE = _record("load_w pv_w wind_w generator_w battery_w soc unmet_w excess_w")

DC, AC, SHEDDABLE_DC, SHEDDABLE_AC = range(4)


class Supply(NamedTuple):
    """The parts and the weather, which all sites share."""

    module_w: Floats  # [array_row, hour]: one new module, at the bus
    arrays: Records
    turbine_w: Floats  # [turbine_row, hour]
    temp_c: Floats
    calendars: NDArray[np.int16]  # [calendar_row, day]: the day of the weather record that it takes
    batteries: Records
    cell_tables: Floats  # [battery_row, entry]
    generators: Records


class Loads(NamedTuple):
    # [plan, column, hour]. Under load management plan 1 has the shiftable runs moved, and two more
    # columns hold the sheddable parts of DC and AC.
    power_w: Floats
    yearly_wh: Floats
    inverter: DrawCurve


class Rules(NamedTuple):
    battery_converter_efficiency: float = 1.0
    charger_efficiency: float = 1.0
    cycle_charge_soc: float = 1.0
    operating_reserve: float = 0.0
    shift_below_soc: float = 0.0
    shed_below_soc: float = 0.0
    initial_soc: float = -1.0  # negative: start as the record ends
    load_growth: float = 0.0
    ageing_years: int = 0  # 0: the record once, with everything new
