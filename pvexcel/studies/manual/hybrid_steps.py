"""The monthly hybrid method of Nfah et al. (2017) on plain numbers."""

import numpy as np

from pvexcel.model.year import Floats


def deficit_kwh(demand_kwh: Floats, pv_kwh: Floats) -> float:
    """Summed over the months. A sunny month's surplus does not help a dull one."""
    return float(np.maximum(demand_kwh - pv_kwh, 0).sum())


def generator_hours(deficit_kwh: float, generator_kw: float, load_share: float) -> float:
    return deficit_kwh / (load_share * generator_kw)


def generator_size_kw(daily_kwh: float, peak_hour_share: float, margin: float, highest_load: float) -> float:
    return margin * peak_hour_share * daily_kwh / highest_load


def renewable_fraction(pv_kwh: float, hours: float, generator_kw: float, load_share: float) -> float:
    return pv_kwh / (pv_kwh + load_share * generator_kw * hours)


def bank_kwh(
    daily_kwh: float,
    days: float,
    depth_of_discharge: float,
    discharge_efficiency: float,
    inverter_efficiency: float,
) -> float:
    return days * daily_kwh / (depth_of_discharge * discharge_efficiency * inverter_efficiency)
